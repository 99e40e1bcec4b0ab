package errors

// A Reason names the rule that a token broke. It is more specific than the [Code], which
// several rules may share. Reasons never change, so it is safe to branch on one and to use
// it as a metric label.
type Reason string

// The reasons for refusing a token, in the order in which the rules run.
const (
	ReasonTooLarge             Reason = "too_large"
	ReasonEncrypted            Reason = "encrypted"
	ReasonMalformed            Reason = "malformed"
	ReasonUnifiedAccessToken   Reason = "unified_access_token"
	ReasonUnsigned             Reason = "unsigned"
	ReasonKIDMissing           Reason = "kid_missing"
	ReasonBadHeader            Reason = "bad_header"
	ReasonIssuerMissing        Reason = "issuer_missing"
	ReasonIssuerEmpty          Reason = "issuer_empty"
	ReasonIssuerInvalid        Reason = "issuer_invalid"
	ReasonClientIDMissing      Reason = "client_id_missing"
	ReasonIssuerUnknown        Reason = "issuer_unknown"
	ReasonIssuerDisabled       Reason = "issuer_disabled"
	ReasonAppUnknown           Reason = "app_unknown"
	ReasonAppDisabled          Reason = "app_disabled"
	ReasonAlgorithmBlocked     Reason = "algorithm_blocked"
	ReasonMetadataNotFound     Reason = "metadata_not_found"
	ReasonMetadataUnavailable  Reason = "metadata_unavailable"
	ReasonMetadataMismatch     Reason = "metadata_mismatch"
	ReasonJWKSURIInvalid       Reason = "jwks_uri_invalid"
	ReasonKeysUnavailable      Reason = "keys_unavailable"
	ReasonKeyNotFound          Reason = "key_not_found"
	ReasonKeySize              Reason = "key_size"
	ReasonSecretNotFound       Reason = "secret_not_found"
	ReasonBadSignature         Reason = "bad_signature"
	ReasonClaimMalformed       Reason = "claim_malformed"
	ReasonAudience             Reason = "audience"
	ReasonSubjectMissing       Reason = "subject_missing"
	ReasonExpiryMissing        Reason = "expiry_missing"
	ReasonExpired              Reason = "expired"
	ReasonNotYetValid          Reason = "not_yet_valid"
	ReasonLifetime             Reason = "lifetime"
	ReasonJTIMissing           Reason = "jti_missing"
	ReasonScopesMissing        Reason = "scopes_missing"
	ReasonScopesMalformed      Reason = "scopes_malformed"
	ReasonOnDemandDisabled     Reason = "on_demand_disabled"
	ReasonOnDemandUnlicensed   Reason = "on_demand_unlicensed"
	ReasonOnDemandIframeAuth   Reason = "on_demand_iframe_auth"
	ReasonOnDemandNotEmbedding Reason = "on_demand_not_embedding"
	ReasonOnDemandGroups       Reason = "on_demand_groups"
	ReasonUserNotFound         Reason = "user_not_found"
	ReasonDirectoryUnavailable Reason = "directory_unavailable"
	ReasonOrigin               Reason = "origin"
	ReasonScopeNotGranted      Reason = "scope_not_granted"
	ReasonReplayed             Reason = "replayed"
	ReasonStoreUnavailable     Reason = "store_unavailable"
)

// The reasons for refusing a change to an eas.Registry. No token is refused for these.
const (
	ReasonServerLimit   Reason = "server_limit"
	ReasonServerJWKSURL Reason = "server_jwks_url"
)

// The reasons for refusing the configuration of a direct.App. No token is refused for these.
const (
	ReasonSecretLimit  Reason = "secret_limit"
	ReasonAppAllowList Reason = "app_allow_list"
)
