package engine

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/xdg-go/scram"

	"github.com/rootward/rootward/types"
)

const (
	verifierPrefix   = "SCRAM-SHA-256$"
	scramIterations  = 4096
	saltBytes        = 16
	maxPasswordBytes = 1024
)

var (
	// verifierForm is PostgreSQL's, which psql's \password sends in place of a password.
	verifierForm = regexp.MustCompile(`^SCRAM-SHA-256\$([1-9]\d{0,5}):([^$]+)\$([^:]{44}):(.{44})$`)
	md5Form      = regexp.MustCompile(`^md5[0-9a-f]{32}$`)
)

// verifierOf returns what is stored of a password, which is nothing for none.
func verifierOf(password string) (string, error) {
	switch {
	case password == "":
		return "", nil
	case len(password) > maxPasswordBytes:
		return "", types.Errorf(types.ProgramLimitExceeded, "password is longer than %d bytes", maxPasswordBytes)
	case md5Form.MatchString(password):
		return "", types.Errorf(types.FeatureNotSupported, "MD5 passwords are not supported").
			WithHint("Give the password itself, or its SCRAM-SHA-256 verifier.")
	case strings.HasPrefix(password, verifierPrefix):
		_, err := parseVerifier(password)
		return password, err
	}
	salt := make([]byte, saltBytes)
	_, _ = rand.Read(salt) // it never fails
	keys, err := deriveKeys(password, scram.KeyFactors{Salt: string(salt), Iters: scramIterations})
	text := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("%s%d:%s$%s:%s", verifierPrefix, scramIterations, text(salt), text(keys.StoredKey), text(keys.ServerKey)), err
}

func parseVerifier(verifier string) (scram.StoredCredentials, error) {
	if parts := verifierForm.FindStringSubmatch(verifier); parts != nil {
		iterations, countErr := strconv.Atoi(parts[1])
		salt, saltErr := base64.StdEncoding.DecodeString(parts[2])
		storedKey, storedErr := base64.StdEncoding.DecodeString(parts[3])
		serverKey, serverErr := base64.StdEncoding.DecodeString(parts[4])
		if errors.Join(countErr, saltErr, storedErr, serverErr) == nil {
			factors := scram.KeyFactors{Salt: string(salt), Iters: iterations}
			return scram.StoredCredentials{KeyFactors: factors, StoredKey: storedKey, ServerKey: serverKey}, nil
		}
	}
	return scram.StoredCredentials{}, types.Errorf(types.InvalidParameterValue, "malformed SCRAM-SHA-256 verifier")
}

// deriveKeys, like PostgreSQL's clients, takes a password that SASLprep refuses as it is.
func deriveKeys(password string, factors scram.KeyFactors) (scram.StoredCredentials, error) {
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil {
		if client, err = scram.SHA256.NewClientUnprepped("", password, ""); err != nil {
			return scram.StoredCredentials{}, err
		}
	}
	return client.GetStoredCredentialsWithError(factors)
}
