package auth

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
)

const minRSABits = 2048

var publicAlgorithms = []string{"RS256", "PS256", "ES256", "EdDSA"}

// publicKey is a key with the only algorithms that it may verify.
type publicKey struct {
	id         string
	algorithms []string
	material   interface{ Equal(crypto.PublicKey) bool }
}

// keySet is never changed once built, so its address names one generation of keys.
type keySet []publicKey

// candidates returns the keys that could have signed a token with this header.
func (s keySet) candidates(algorithm, id string) (keys []jwt.VerificationKey) {
	for _, key := range s {
		if slices.Contains(key.algorithms, algorithm) && (id == "" || key.id == "" || key.id == id) {
			keys = append(keys, key.material)
		}
	}
	return keys
}

func (s keySet) equal(other keySet) bool {
	return slices.EqualFunc(s, other, func(a, b publicKey) bool {
		return a.id == b.id && slices.Equal(a.algorithms, b.algorithms) && a.material.Equal(b.material)
	})
}

// newPublicKey refuses private and symmetric keys too: once published, they let anyone sign.
func newPublicKey(material crypto.PublicKey) (publicKey, error) {
	switch key := material.(type) {
	case *rsa.PublicKey:
		if bits := key.N.BitLen(); bits < minRSABits {
			return publicKey{}, fmt.Errorf("an RSA key has %d bits and needs at least %d", bits, minRSABits)
		}
		return publicKey{algorithms: []string{"RS256", "PS256"}, material: key}, nil
	case *ecdsa.PublicKey:
		if key.Curve == elliptic.P256() {
			return publicKey{algorithms: []string{"ES256"}, material: key}, nil
		}
	case ed25519.PublicKey:
		return publicKey{algorithms: []string{"EdDSA"}, material: key}, nil
	}
	return publicKey{}, errors.New("a key is not an RSA, P-256 or Ed25519 public key")
}

// readKeyFile reads every key in a PEM file. It holds two while a key is being rotated.
func readKeyFile(path string) (keySet, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var keys keySet
	for block, rest := pem.Decode(content); block != nil; block, rest = pem.Decode(rest) {
		material, err := parsePEMBlock(block)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		key, err := newPublicKey(material)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		keys = append(keys, key)
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("%s holds no PEM public key or certificate", path)
	}
	return keys, nil
}

func parsePEMBlock(block *pem.Block) (crypto.PublicKey, error) {
	switch {
	case block.Type == "RSA PUBLIC KEY":
		return x509.ParsePKCS1PublicKey(block.Bytes)
	case block.Type == "CERTIFICATE":
		certificate, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			return nil, err
		}
		return certificate.PublicKey, nil
	case strings.HasSuffix(block.Type, "PRIVATE KEY"):
		return nil, errors.New("this is a private key; `openssl pkey -pubout -in FILE` prints its public half")
	default:
		return x509.ParsePKIXPublicKey(block.Bytes)
	}
}

// parseJWKs keeps the signing keys that we can use. Issuers publish others beside them.
func parseJWKs(entries []json.RawMessage) (keys keySet) {
	for _, entry := range entries {
		var jwk jose.JSONWebKey
		if jwk.UnmarshalJSON(entry) != nil || (jwk.Use != "" && jwk.Use != "sig") {
			continue
		}
		key, err := newPublicKey(jwk.Key)
		if err != nil {
			continue
		}
		if jwk.Algorithm != "" {
			if !slices.Contains(key.algorithms, jwk.Algorithm) {
				continue
			}
			key.algorithms = []string{jwk.Algorithm}
		}
		key.id = jwk.KeyID
		keys = append(keys, key)
	}
	slices.SortStableFunc(keys, func(a, b publicKey) int { return strings.Compare(a.id, b.id) })
	return keys
}
