package udp

import (
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/crypto/chacha20poly1305"
)

// keyPrefix starts a key file, and names the version of its format.
const keyPrefix = "rootward-key-1:"

// Key is the secret that all motes of one network share.
type Key struct {
	// A pointer, so that printing a Key or anything that holds one shows no secret.
	secret *[chacha20poly1305.KeySize]byte
}

// NewKey returns a random key.
func NewKey() Key {
	k := Key{new([chacha20poly1305.KeySize]byte)}
	rand.Read(k.secret[:])
	return k
}

// Format hides the key from every verb of package fmt.
func (Key) Format(f fmt.State, _ rune) { fmt.Fprint(f, "(a key)") }

// Write stores the key in a new file that only its owner can read.
func (k Key) Write(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and motes may depend on it; remove it first, or name another file", path)
	} else if err != nil {
		return err
	}
	_, err = fmt.Fprintf(file, "%s%x\n", keyPrefix, k.secret[:])
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		_ = os.Remove(path) // the first error is the one to report
	}
	return err
}

// ReadKey reads a file that [Key.Write] made.
func ReadKey(path string) (Key, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) && strings.HasPrefix(path, keyPrefix) {
		return Key{}, errors.New("give the name of the key's file, not the key")
	} else if err != nil {
		return Key{}, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, 1024))
	if err != nil {
		return Key{}, err
	}
	digits, found := strings.CutPrefix(strings.TrimSpace(strings.TrimPrefix(string(content), "\ufeff")), keyPrefix)
	secret, err := hex.DecodeString(digits)
	if !found || err != nil || len(secret) != chacha20poly1305.KeySize {
		return Key{}, fmt.Errorf("%s does not hold a key, which is %q and 64 hexadecimal digits; make one with \"rootward keygen FILE\"", path, keyPrefix)
	}
	return Key{(*[chacha20poly1305.KeySize]byte)(secret)}, nil
}
