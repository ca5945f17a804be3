package udp

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAKeyIsWrittenOnceAndForItsOwnerOnly(t *testing.T) {
	path, key := filepath.Join(t.TempDir(), "key"), NewKey()
	if err := key.Write(path); err != nil {
		t.Fatal(err)
	}
	if err := NewKey().Write(path); err == nil {
		t.Error("the key was replaced")
	}
	if read, err := ReadKey(path); err != nil || *read.secret != *key.secret || *key.secret == *NewKey().secret {
		t.Errorf("another key was read back, or all are the same (%v)", err)
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v, %v", info, err)
	}
}

func TestKeyFiles(t *testing.T) {
	digits := strings.Repeat("a7", 32)
	for content, good := range map[string]bool{
		keyPrefix + digits: true, "\ufeff" + keyPrefix + strings.ToUpper(digits) + "\r\n": true,
		"": false, digits: false, keyPrefix + digits[2:]: false, keyPrefix + digits + "00": false,
		"rootward-key-2:" + digits: false, keyPrefix + digits[1:] + "g": false,
	} {
		path := filepath.Join(t.TempDir(), "key")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadKey(path); (err == nil) != good || err != nil && strings.Contains(err.Error(), "a7a7") {
			t.Errorf("%q gives %v", content, err)
		}
	}
	if _, err := ReadKey(keyPrefix + digits); err == nil || strings.Contains(err.Error(), digits) {
		t.Errorf("a key in place of its file gives %v", err)
	}
}

func TestAKeyIsNeverPrinted(t *testing.T) {
	c := Config{Key: sampleKey(t)}
	if text := fmt.Sprintf("%v %+v %#v %x", c, c, c, c.Key); strings.Count(text, "(a key)") != 4 {
		t.Error(text)
	}
}
