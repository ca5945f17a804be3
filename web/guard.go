package web

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/rootward/rootward/types"
)

const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard keeps other web sites out. On loopback there may be no password, so
// any page that the user visits could otherwise run SQL: from its own origin,
// or by pointing a host name of its own at this machine.
func guard(next http.Handler, hosts []string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch {
		case !isOwnHost(r.Host, hosts):
			replyError(w, types.Errorf(types.InsufficientPrivilege, "this server does not answer to the host name %q", r.Host).
				WithHint("Use its address, or start it with --http-host NAME."))
		case isCrossOrigin(r):
			replyError(w, types.Errorf(types.InsufficientPrivilege, "requests from other origins are refused"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func isOwnHost(hostPort string, hosts []string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	return strings.EqualFold(host, "localhost") || slices.ContainsFunc(hosts, func(h string) bool { return strings.EqualFold(h, host) })
}

// isCrossOrigin lets through links to the page, and programs that are not browsers.
func isCrossOrigin(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		parsed, err := url.Parse(origin)
		return err != nil || !strings.EqualFold(parsed.Host, r.Host)
	}
	site := r.Header.Get("Sec-Fetch-Site")
	return r.URL.Path != "/" && site != "" && site != "same-origin" && site != "none"
}
