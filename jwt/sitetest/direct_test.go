package sitetest_test

import (
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/sitetest"
)

func TestDirectTrustUsesTheAppsAllowList(t *testing.T) {
	const appsPage = "https://direct.example.com"
	s := &site{Server: eastest.New(t, eastest.Config{}), t: t}
	server := httptest.NewServer(sitetest.NewHandler(sitetest.Config{ContentURL: "acme", Verifier: testkit.Must(jwt.NewVerifier(jwt.Config{
		Site: jwt.Site{LUID: eastest.LUID, RestrictEmbedding: true, AllowList: []string{app}}, Registry: s.Registry(),
		Apps: []direct.App{{
			ClientID: testkit.ClientID, Enabled: true, Secrets: []direct.Secret{{ID: testkit.SecretID, Value: testkit.Secret}},
			RestrictEmbedding: true, AllowList: []string{appsPage},
		}},
	}))}))
	defer server.Close()
	s.url = server.URL
	token := testkit.Token{}.Direct().Sign
	assertFramedBy := func(reply testkit.Reply, status int, page string) {
		t.Helper()
		assertFrame(t, reply, status)
		assert.Regexp(t, "frame-ancestors "+page+"$", reply.Header.Get("Content-Security-Policy"))
	}

	require.Equal(t, 200, client{site: s}.signIn(token(), "acme").Status)
	assert.Contains(t, s.embedSignIn(token(), "acme", app).Header.Get(sitetest.RefusalHeader), "10092 NOT_IN_DOMAIN_ALLOW_LIST (origin)")
	signIn := s.embedSignIn(token(), "acme", appsPage)
	assertFramedBy(s.frameAfter(signIn, view), 200, appsPage)
	assertFramedBy(s.frameAfter(signIn, "/t/acme/authoring/Sales/Overview"), 401, appsPage)

	once := token()
	assertFramedBy(s.frameByToken(once, view, appsPage), 200, appsPage)
	replayed := s.frameByToken(once, view, appsPage)
	assertFramedBy(replayed, 401, appsPage)
	assert.Contains(t, replayed.Body, "10091 JTI_ALREADY_USED (replayed)")
	assertFramedBy(s.frameByToken(s.Token(), view, app), 200, app)
}
