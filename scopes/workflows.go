package scopes

// ForView returns the scopes needed to embed a view.
func ForView() []Scope { return []Scope{ViewsEmbed} }

// ForAuthoring returns the scopes needed for embedded authoring.
func ForAuthoring() []Scope { return []Scope{ViewsEmbed, ViewsEmbedAuthoring} }

// ForPulse returns the scopes needed to embed Pulse. With [InsightsEmbed] alone,
// Tableau was observed to sign the user in and then fail.
func ForPulse() []Scope { return []Scope{ViewsEmbed, InsightsEmbed} }

// ForMetadataAPI returns the scopes needed to query the Metadata API.
func ForMetadataAPI() []Scope { return []Scope{ContentRead} }

// ForVizQLDataService returns the scopes needed to query the VizQL Data Service.
func ForVizQLDataService() []Scope { return []Scope{VizDataServiceRead} }
