package auth

import (
	"cmp"
	"crypto"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"
)

var errNotForSigning = errors.New("it is not for signatures")

// skippedKey is one that an issuer lists and we cannot use.
type skippedKey struct {
	id     string
	reason error
}

func (s skippedKey) String() string { return fmt.Sprintf("key %.100q: %.200s", s.id, s.reason) }

// keyDocument is a JSON Web Key Set, or Firebase's object of PEM certificates by key id.
type keyDocument map[string]json.RawMessage

func (d keyDocument) parse() (keys keySet, skipped []skippedKey) {
	add := func(id string, key publicKey, err error) {
		if key.id = id; err == nil {
			keys = append(keys, key)
		} else {
			skipped = append(skipped, skippedKey{id, err})
		}
	}
	var entries []json.RawMessage
	if json.Unmarshal(d["keys"], &entries) == nil {
		for _, entry := range entries {
			var jwk webKey
			if err := json.Unmarshal(entry, &jwk); err != nil {
				add(jwk.ID, publicKey{}, err)
				continue
			}
			key, err := jwk.publicKey()
			add(jwk.ID, key, err)
		}
	} else {
		for _, id := range slices.Sorted(maps.Keys(d)) {
			var text string
			_ = json.Unmarshal(d[id], &text) // Anything but text holds no block.
			if block, _ := pem.Decode([]byte(text)); block != nil {
				key, err := keyInPEM(block)
				add(id, key, err)
			}
		}
	}
	slices.SortStableFunc(keys, func(a, b publicKey) int { return strings.Compare(a.id, b.id) })
	return keys, skipped
}

// webKey is what we need of a JWK. A fault in the rest, such as a thumbprint, says nothing about the key.
type webKey struct {
	keyNumbers
	ID           string          `json:"kid"`
	Use          string          `json:"use"`
	Algorithm    string          `json:"alg"`
	Private      string          `json:"d"`
	Certificates json.RawMessage `json:"x5c"`
}

type keyNumbers struct {
	Type  string `json:"kty"`
	Curve string `json:"crv,omitempty"`
	N     string `json:"n,omitempty"`
	E     string `json:"e,omitempty"`
	X     string `json:"x,omitempty"`
	Y     string `json:"y,omitempty"`
}

func (k webKey) publicKey() (publicKey, error) {
	switch {
	case k.Private != "" || k.Type == "oct":
		return publicKey{}, errors.New("it is a secret key, with which anyone who reads it could sign")
	case k.Use != "" && k.Use != "sig":
		return publicKey{}, errNotForSigning
	}
	material, err := k.material()
	if err != nil {
		return publicKey{}, err
	}
	key, err := newPublicKey(material)
	if err != nil || k.Algorithm == "" {
		return key, err
	}
	return key.onlyFor(k.Algorithm)
}

// material reads a certificate only for want of the key's own numbers.
func (k webKey) material() (crypto.PublicKey, error) {
	if k.N == "" && k.X == "" && k.Certificates != nil {
		var chain [][]byte
		if json.Unmarshal(k.Certificates, &chain) != nil || len(chain) == 0 {
			return nil, errors.New("it has no numbers, and its x5c is not a list of certificates in base64")
		}
		return keyInCertificate(chain[0])
	}

	numbers := k.keyNumbers
	coordinateBytes := map[string]int{"P-256": 32, "P-384": 48, "P-521": 66}[k.Curve]
	for _, number := range []*string{&numbers.N, &numbers.E, &numbers.X, &numbers.Y} {
		*number = strictNumber(*number, coordinateBytes)
	}
	var jwk jose.JSONWebKey
	strict, err := json.Marshal(numbers)
	err = cmp.Or(err, jwk.UnmarshalJSON(strict))
	return jwk.Key, err
}

var urlAlphabet = strings.NewReplacer("+", "-", "/", "_", "=", "")

// strictNumber respells a number as RFC 7518 has it. Issuers pad base64, use its
// other alphabet, and add or drop zeros in front. A size of 0 is any.
func strictNumber(text string, size int) string {
	text = urlAlphabet.Replace(text)
	number, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || size == 0 || text == "" {
		return text
	}
	for len(number) > size && number[0] == 0 {
		number = number[1:]
	}
	return base64.RawURLEncoding.EncodeToString(append(make([]byte, max(size-len(number), 0)), number...))
}
