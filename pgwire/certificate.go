package pgwire

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"
)

// The files in which [GeneratedCertificate] keeps its work.
const (
	CertificateFile = "server.crt"
	keyFile         = "server.key"
)

// LoadCertificate reads a certificate chain and its key from PEM files.
func LoadCertificate(certificatePath, keyPath string) (*tls.Certificate, error) {
	certificate, err := tls.LoadX509KeyPair(certificatePath, keyPath)
	if err != nil {
		return nil, fmt.Errorf("loading the TLS certificate %q with the key %q: %w", certificatePath, keyPath, err)
	}
	return &certificate, nil
}

// GeneratedCertificate returns the self-signed certificate that is kept in dir,
// so that clients can pin it. The first call makes one, for loopback, this
// machine's name and the given hosts.
func GeneratedCertificate(dir string, hosts ...string) (*tls.Certificate, error) {
	certificatePath, keyPath := filepath.Join(dir, CertificateFile), filepath.Join(dir, keyFile)
	if _, err := os.Stat(certificatePath); errors.Is(err, fs.ErrNotExist) {
		if err := generate(certificatePath, keyPath, hosts); err != nil {
			return nil, fmt.Errorf("generating a TLS certificate: %w", err)
		}
	}
	return LoadCertificate(certificatePath, keyPath)
}

func generate(certificatePath, keyPath string, hosts []string) error {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return err
	}
	keyBytes, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return err
	}
	template := certificateTemplate(hosts)
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(keyPath), 0o700); err != nil {
		return err
	}
	if err := writePEM(keyPath, "PRIVATE KEY", keyBytes, 0o600); err != nil {
		return err
	}
	return writePEM(certificatePath, "CERTIFICATE", certificate, 0o644)
}

func certificateTemplate(hosts []string) *x509.Certificate {
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: "Rootward"},
		NotBefore:   time.Now().AddDate(0, 0, -1),
		NotAfter:    time.Now().AddDate(10, 0, 0),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	machine, _ := os.Hostname() // without one, the other names serve
	for _, host := range append([]string{"localhost", "127.0.0.1", "::1", machine}, hosts...) {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else if host != "" {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	return template
}

// writePEM never leaves half a file at path.
func writePEM(path, kind string, content []byte, mode fs.FileMode) error {
	if err := os.WriteFile(path+".new", pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content}), mode); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
