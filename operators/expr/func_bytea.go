package expr

import (
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/rootward/rootward/types"
)

func byteaFuncs() []*Func {
	b, t, n, encodingName := sqlBytea, sqlText, sqlInt4, asText(types.Name)
	md5Hex := func(s string) string { return fmt.Sprintf("%x", md5.Sum([]byte(s))) }
	return slices.Concat(
		total1("length", b, n, "number of bytes", byteCount).alias("octet_length"),
		total2("substr", b, n, b, "the bytes from a position on", func(s string, from int64) string {
			return s[byteOffset(s, from-1):]
		}).alias("substring"),
		func3("substr", b, n, n, b, "so many bytes from a position", substring(byteOffset)).alias("substring"),
		[]*Func{
			func2("||", b, b, b, "join", concatenate),
			func2("get_byte", b, n, n, "the byte at an offset", getByte),
			func2("encode", b, t, t, "bytes as hex, base64 or escape text", encodeBytes),
			func2("decode", t, t, asValue(types.Bytea), "bytes from hex, base64 or escape text", decodeBytes),
			func2("convert_from", b, encodingName, t, "text from its bytes in UTF8", checkUTF8),
			func2("convert_to", t, encodingName, b, "the bytes of text in UTF8", checkUTF8),
			total1("md5", t, t, "MD5 hash, in hexadecimal", md5Hex),
			total1("md5", b, t, "MD5 hash, in hexadecimal", md5Hex),
			total1("sha256", b, b, "SHA-256 hash", func(s string) string {
				sum := sha256.Sum256([]byte(s))
				return string(sum[:])
			}),
		})
}

func byteOffset(s string, n int64) int { return int(min(max(n, 0), byteCount(s))) }

func getByte(s string, offset int64) (int64, error) {
	if offset < 0 || offset >= byteCount(s) {
		return 0, types.Errorf(types.ArraySubscriptError, "index %d out of valid range, 0..%d", offset, len(s)-1)
	}
	return int64(s[offset]), nil
}

func checkUTF8(s, encoding string) (string, error) {
	if !strings.EqualFold(strings.ReplaceAll(encoding, "-", ""), "utf8") {
		return "", types.Errorf(types.FeatureNotSupported, `encoding "%s" is not supported`, encoding).WithHint("Use UTF8.")
	}
	return s, types.CheckEncoding(s)
}

func encodeBytes(s, format string) (string, error) {
	const bytesPerLine = 57
	var text []byte
	switch strings.ToLower(format) {
	case "hex":
		text = hex.AppendEncode(nil, []byte(s))
	case "base64":
		for line := range slices.Chunk([]byte(s), bytesPerLine) {
			if text = base64.StdEncoding.AppendEncode(text, line); len(line) == bytesPerLine {
				text = append(text, '\n')
			}
		}
	case "escape":
		for _, c := range []byte(strings.ReplaceAll(s, `\`, `\\`)) {
			if c == 0 || c >= 0x80 {
				text = append(text, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7)
			} else {
				text = append(text, c)
			}
		}
	default:
		return "", unknownEncoding(format)
	}
	return string(text), types.CheckTextBytes(int64(len(text)))
}

func decodeBytes(s, format string) (types.Value, error) {
	switch strings.ToLower(format) {
	case "hex":
		return types.DecodeHex(s)
	case "escape":
		return types.DecodeEscapes(s)
	case "base64":
		data, err := base64.StdEncoding.DecodeString(strings.NewReplacer(" ", "", "\t", "").Replace(s))
		if err != nil {
			return types.Null, invalidParameter("invalid base64 sequence")
		}
		return types.NewText(string(data)), nil
	}
	return types.Null, unknownEncoding(format)
}

func unknownEncoding(format string) error {
	return invalidParameter(`unrecognized encoding: "%s"`, format)
}
