package refusal

import taberrors "github.com/tabtrust/tabtrust/errors"

// A Row ties a fault to its reason and its code.
type Row struct {
	Reason taberrors.Reason
	Code   taberrors.Code
	// Basis says how we know that Tableau gives this code for this fault.
	Basis string
	// Fault describes it, in Markdown.
	Fault string
}

const (
	documented = "documented" // by Tableau
	observed   = "observed"   // in a public report
	inferred   = "inferred"   // by us
)

// OfTokens holds the faults of a token, in the order in which the rules run.
var OfTokens = []Row{
	{taberrors.ReasonTooLarge, taberrors.JWTMaxSizeExceeded, documented,
		"The token has more than 8,000 bytes"},
	{taberrors.ReasonEncrypted, taberrors.JWTUnsignedOrEncrypted, documented,
		"The token has five segments, so it is encrypted"},
	{taberrors.ReasonMalformed, taberrors.JWTParseError, observed + ", " + inferred,
		"The token is not three strict base64url segments; or its header or claims are not one JSON object, repeat a name, hold bad UTF-8 or nest over 32 deep"},
	{taberrors.ReasonUnsigned, taberrors.JWTUnsignedOrEncrypted, documented,
		"`alg` is `none` in any letter case, or the signature is empty"},
	{taberrors.ReasonKIDMissing, taberrors.BadJWT, documented,
		"The header's `kid` is absent, empty or not a string"},
	{taberrors.ReasonBadHeader, taberrors.BadJWT, inferred,
		"The header's `alg` is absent or not a string, or the header has `crit`"},
	{taberrors.ReasonIssuerMissing, taberrors.InvalidIssuerURL, documented,
		"Neither the header nor the claims have `iss`"},
	{taberrors.ReasonIssuerEmpty, taberrors.AuthorizationServerIssuerNotSpecified, inferred,
		"`iss` is empty"},
	{taberrors.ReasonIssuerInvalid, taberrors.InvalidIssuerURL, documented + ", " + inferred,
		"`iss` is not an HTTPS URL without query, fragment and user; or the header and the claims disagree on it"},
	{taberrors.ReasonIssuerUnknown, taberrors.ExternalAuthorizationServerNotFound, documented,
		"The issuer is not registered"},
	{taberrors.ReasonIssuerDisabled, taberrors.ExternalAuthzServerDisabled, documented,
		"The issuer is registered but disabled"},
	{taberrors.ReasonAlgorithmBlocked, taberrors.BlocklistedJWSAlgorithmUsedToSign, documented + ", " + inferred,
		"The algorithm is blocked or not supported"},
	{taberrors.ReasonMetadataNotFound, taberrors.CouldNotRetrieveIDPMetadata, documented,
		"Every metadata address answers 404"},
	{taberrors.ReasonMetadataUnavailable, taberrors.EASRetrieveMetadataFailed, documented,
		"The metadata cannot be fetched or read"},
	{taberrors.ReasonMetadataMismatch, taberrors.EASRetrieveMetadataFailed, inferred,
		"The metadata names another issuer"},
	{taberrors.ReasonJWKSURIInvalid, taberrors.EASInvalidJWKSURI, documented,
		"The metadata's `jwks_uri` is absent or not HTTPS"},
	{taberrors.ReasonKeysUnavailable, taberrors.EASRetrieveJWKSourceFailed, documented,
		"The key set cannot be fetched or read"},
	{taberrors.ReasonKeyNotFound, taberrors.CouldNotFetchJWTKeys, documented,
		"No usable key with this `kid` fits the algorithm"},
	{taberrors.ReasonKeySize, taberrors.RSAKeySizeInvalid, documented,
		"The RSA key has under 2048 bits (or over 8192, our own cap on cost)"},
	{taberrors.ReasonBadSignature, taberrors.JWTParseError, inferred,
		"The signature is wrong"},
	{taberrors.ReasonClaimMalformed, taberrors.JWTParseError, inferred,
		"`sub`, `aud`, `exp`, `nbf`, `iat`, `jti`, the on-demand claim or the groups claim has the wrong type or form"},
	{taberrors.ReasonAudience, taberrors.JWTParseError, documented + ", " + observed,
		"`aud` is absent or lacks the site's audience"},
	{taberrors.ReasonSubjectMissing, taberrors.JWTParseError, documented,
		"`sub` is absent or empty"},
	{taberrors.ReasonExpiryMissing, taberrors.JWTParseError, inferred,
		"`exp` is absent"},
	{taberrors.ReasonExpired, taberrors.LoginFailed, inferred,
		"Now is at or past `exp`"},
	{taberrors.ReasonNotYetValid, taberrors.LoginFailed, inferred,
		"Now is before `nbf`"},
	{taberrors.ReasonLifetime, taberrors.JWTExpirationExceedsConfiguredExpirationPeriod, documented,
		"`exp` is more than 10 minutes from now"},
	{taberrors.ReasonJTIMissing, taberrors.MissingRequiredJTI, documented,
		"`jti` is absent or empty"},
	{taberrors.ReasonScopesMissing, taberrors.ScopesMissingInJWT, documented + ", " + observed,
		"`scp` is absent or an empty list"},
	{taberrors.ReasonScopesMalformed, taberrors.ScopesMalformed, documented,
		"`scp` is not a list of strings"},
	{taberrors.ReasonOnDemandDisabled, taberrors.FeatureNotEnabled, documented,
		"The token is on-demand, and the site lacks the feature"},
	{taberrors.ReasonOnDemandUnlicensed, taberrors.EphemeralUserLoginFailedSiteNotUBPEnabled, documented,
		"The token is on-demand, and the site lacks the usage-based licence"},
	{taberrors.ReasonOnDemandIframeAuth, taberrors.EphemeralUserNotSupported, documented,
		"The token is on-demand, and came by `iframe-auth`"},
	{taberrors.ReasonOnDemandNotEmbedding, taberrors.LoginFailed, inferred,
		"The token is on-demand, and the request needs a scope that is not for embedding"},
	{taberrors.ReasonOnDemandGroups, taberrors.LoginFailed, inferred,
		"The token is on-demand, and names no group that the site has"},
	{taberrors.ReasonUserNotFound, taberrors.SystemUserNotFound, documented,
		"`sub` is not a user of the site (not asked of on-demand tokens)"},
	{taberrors.ReasonDirectoryUnavailable, taberrors.LoginFailed, inferred,
		"The user or group directory fails"},
	{taberrors.ReasonOrigin, taberrors.NotInDomainAllowList, documented,
		"The request is for embedding, the site restricts it, and the origin is absent or not allowed"},
	{taberrors.ReasonScopeNotGranted, taberrors.UnauthorizedAccess, documented + ", " + observed,
		"The token does not grant a scope that the request needs"},
	{taberrors.ReasonReplayed, taberrors.JTIAlreadyUsed, documented + ", " + observed,
		"The `jti` was used before"},
	{taberrors.ReasonStoreUnavailable, taberrors.JTIPersistenceFailed, documented,
		"The jti store fails or is full"},
}

// OfServers holds the faults that only a change to the registry can have.
var OfServers = []Row{
	{taberrors.ReasonServerLimit, taberrors.ExternalAuthorizationServerLimitExceeded, documented,
		"Another server is already enabled"},
	{taberrors.ReasonServerJWKSURL, taberrors.EASInvalidJWKSURI, inferred,
		"The server's `JWKSURL` is not an HTTPS URL"},
}
