package playground

import (
	"encoding/json"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"regexp"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func withBundle() fs.FS {
	return fstest.MapFS{
		bundleFolder + "/app.js": {Data: []byte("bundled()")},
		cdnFolder + "/app.js":    {Data: []byte("fromCDN()")},
	}
}

// withoutBundle is what a plain `go build` embeds.
func withoutBundle(t *testing.T) fs.FS {
	entries, err := embedded.ReadDir(cdnFolder)
	require.NoError(t, err)
	files := fstest.MapFS{}
	for _, entry := range entries {
		name := cdnFolder + "/" + entry.Name()
		content, err := embedded.ReadFile(name)
		require.NoError(t, err)
		files[name] = &fstest.MapFile{Data: content}
	}
	return files
}

func get(t *testing.T, handler http.Handler, target string, header ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, target, nil)
	if len(header) == 2 {
		request.Header.Set(header[0], header[1])
	}
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, request)
	return response
}

func scriptText(t *testing.T, html, attribute string) string {
	match := regexp.MustCompile(`(?s)<script [^>]*` + attribute + `>(.*?)</script>`).FindStringSubmatch(html)
	require.NotNil(t, match, html)
	return match[1]
}

func TestBundledPageAdmitsNoOtherOrigin(t *testing.T) {
	response := get(t, newHandler(withBundle(), nil, noQuery), "/")

	require.Equal(t, http.StatusOK, response.Code)
	policy := response.Header().Get("Content-Security-Policy")
	assert.Contains(t, policy, "script-src 'self';")
	assert.Contains(t, policy, "frame-ancestors 'none'")
	assert.NotContains(t, policy+response.Body.String(), "https:")
	assert.Equal(t, "no-store", response.Header().Get("Cache-Control"))
	assert.Equal(t, "[]", scriptText(t, response.Body.String(), `id="demo-users"`))
}

func TestWithoutBundleLibrariesComePinnedFromTheCDN(t *testing.T) {
	handler := newHandler(withoutBundle(t), nil, noQuery)
	response := get(t, handler, "/")

	importMap := scriptText(t, response.Body.String(), `type="importmap"`)
	assert.Contains(t, response.Header().Get("Content-Security-Policy"), "'sha256-"+digest([]byte(importMap))+"'")
	var parsed struct{ Imports map[string]string }
	require.NoError(t, json.Unmarshal([]byte(importMap), &parsed))
	for name, address := range parsed.Imports {
		assert.Regexp(t, `^(data:|`+regexp.QuoteMeta(cdnOrigin)+`/.+@\d+\.\d+\.\d+)`, address, name)
	}

	script := get(t, handler, "/assets/app.js").Body.String()
	imports := regexp.MustCompile(`(?:from|import)"((?:@[\w-]+/)?[\w-]+/?)`).FindAllStringSubmatch(script, -1)
	require.NotEmpty(t, imports)
	for _, imported := range imports {
		assert.Contains(t, parsed.Imports, imported[1])
	}
}

func TestUserNamesStayText(t *testing.T) {
	users := []User{{Name: `</script><img src=x onerror="alert(1)">`, Subject: "<!--", Token: "a.b.c"}}
	html := get(t, newHandler(withBundle(), users, noQuery), "/").Body.String()

	var received []User
	require.NoError(t, json.Unmarshal([]byte(scriptText(t, html, `id="demo-users"`)), &received))
	assert.Equal(t, users, received)
	assert.NotContains(t, html, "<img")
}

func TestUnchangedAssetIsNotSentAgain(t *testing.T) {
	handler := newHandler(withBundle(), nil, noQuery)
	first := get(t, handler, "/assets/app.js")

	assert.Equal(t, "bundled()", first.Body.String())
	assert.Contains(t, first.Header().Get("Content-Type"), "javascript")
	assert.Equal(t, http.StatusNotModified, get(t, handler, "/assets/app.js", "If-None-Match", first.Header().Get("ETag")).Code)
}

func TestOnlyThePageAndItsAssetsAreServed(t *testing.T) {
	handler := newHandler(withBundle(), nil, noQuery)
	for _, target := range []string{"/other", "/assets/", "/assets/missing.js", "/assets/..%2Fcdn%2Fapp.js"} {
		assert.Equal(t, http.StatusNotFound, get(t, handler, target).Code, target)
	}
}

func noQuery() string { return "" }
