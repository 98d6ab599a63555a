// Package playground serves GraphiQL, with a tour and a user switch when there are demo users.
//
// Its source is web/graphiql. `make playground` builds that into assets/bundle, which needs no
// internet. Without the bundle, assets/cdn loads GraphiQL's libraries from a CDN.
package playground

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
)

//go:embed assets
var embedded embed.FS

//go:embed page.html
var pageSource string

var page = template.Must(template.New("page").Parse(pageSource))

const (
	bundleFolder = "assets/bundle"
	cdnFolder    = "assets/cdn"
	cdnOrigin    = "https://esm.sh"
)

// User is a demo user. Anyone who can load the page gets the token.
type User struct {
	Name    string `json:"name"`
	ID      string `json:"id"`
	Subject string `json:"subject"`
	Token   string `json:"token"`
}

// Handler serves "/" and "/assets/...". With no users it is plain GraphiQL. It opens on the first query, if there is one.
func Handler(demoUsers []User, firstQuery func() string) http.Handler {
	return newHandler(embedded, demoUsers, firstQuery)
}

type site struct {
	files      fs.FS
	folder     string
	users      []User
	firstQuery func() string
	// importMap is empty when the folder holds every library.
	importMap string
}

func newHandler(files fs.FS, demoUsers []User, firstQuery func() string) http.Handler {
	s := site{firstQuery: firstQuery, files: files, folder: bundleFolder, users: append([]User{}, demoUsers...)}
	if _, err := fs.Stat(files, bundleFolder); err != nil {
		importMap, err := fs.ReadFile(files, path.Join(cdnFolder, "importmap.json"))
		if err != nil {
			panic(err) // The file is committed and embedded.
		}
		s.folder, s.importMap = cdnFolder, string(importMap)
	}

	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", s.servePage)
	mux.HandleFunc("GET /assets/{name}", s.serveAsset)

	policy := s.contentSecurityPolicy()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("X-Content-Type-Options", "nosniff")
		mux.ServeHTTP(w, r)
	})
}

func (s site) servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store") // It may hold tokens.

	// The policy admits the import map by its hash, so it must go out byte for byte.
	var importMap template.HTML
	if s.importMap != "" {
		importMap = template.HTML(`<script type="importmap">` + s.importMap + `</script>`) //nolint:gosec // Our own embedded file.
	}
	// Only the write can fail, and then the client is gone.
	_ = page.Execute(w, struct {
		Users      []User
		FirstQuery string
		ImportMap  template.HTML
	}{s.users, s.firstQuery(), importMap})
}

func (s site) serveAsset(w http.ResponseWriter, r *http.Request) {
	name := s.folder + "/" + r.PathValue("name")
	content, err := fs.ReadFile(s.files, name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", `"`+digest(content)+`"`)
	http.ServeFileFS(w, r, s.files, name)
}

func (s site) contentSecurityPolicy() string {
	libraries, scripts, workers := "'self'", "'self'", "'self'"
	if s.importMap != "" {
		libraries += " " + cdnOrigin
		scripts = libraries + " data: 'sha256-" + digest([]byte(s.importMap)) + "'"
		workers = libraries + " blob:"
	}
	return strings.Join([]string{
		"default-src 'none'",
		"script-src " + scripts,
		"worker-src " + workers,
		"style-src " + libraries + " 'unsafe-inline'", // The editor writes its own style elements.
		"font-src " + libraries + " data:",
		"img-src 'self' data:",
		"connect-src 'self'",
		"base-uri 'none'",
		"form-action 'none'",
		"frame-ancestors 'none'",
	}, "; ")
}

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return base64.StdEncoding.EncodeToString(sum[:])
}
