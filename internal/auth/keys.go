package auth

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

const minRSABits = 2048

var (
	rsaAlgorithms    = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512"}
	curveAlgorithms  = map[elliptic.Curve]string{elliptic.P256(): "ES256", elliptic.P384(): "ES384", elliptic.P521(): "ES512"}
	publicAlgorithms = slices.Concat(rsaAlgorithms, []string{"ES256", "ES384", "ES512", "EdDSA"})
)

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
		return publicKey{algorithms: rsaAlgorithms, material: key}, nil
	case *ecdsa.PublicKey:
		if algorithm, ok := curveAlgorithms[key.Curve]; ok {
			return publicKey{algorithms: []string{algorithm}, material: key}, nil
		}
	case ed25519.PublicKey:
		return publicKey{algorithms: []string{"EdDSA"}, material: key}, nil
	}
	return publicKey{}, errors.New("a key is not an RSA, P-256, P-384, P-521 or Ed25519 public key")
}

// onlyFor binds a key to the algorithm that its issuer names.
func (k publicKey) onlyFor(algorithm string) (publicKey, error) {
	switch {
	case strings.HasPrefix(algorithm, "RSA") || strings.HasPrefix(algorithm, "ECDH"):
		return publicKey{}, errNotForSigning
	case !slices.Contains(k.algorithms, algorithm):
		return publicKey{}, fmt.Errorf("its algorithm %q is unknown, or not one for its type", algorithm)
	}
	k.algorithms = []string{algorithm}
	return k, nil
}

// readKeyFile reads every key in a PEM file. It holds two while a key is being rotated.
func readKeyFile(path string) (keySet, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var keys keySet
	for block, rest := pem.Decode(content); block != nil; block, rest = pem.Decode(rest) {
		key, err := keyInPEM(block)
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

func keyInPEM(block *pem.Block) (publicKey, error) {
	material, err := parsePEMBlock(block)
	if err != nil {
		return publicKey{}, err
	}
	return newPublicKey(material)
}

func parsePEMBlock(block *pem.Block) (crypto.PublicKey, error) {
	switch {
	case block.Type == "RSA PUBLIC KEY":
		return x509.ParsePKCS1PublicKey(block.Bytes)
	case block.Type == "CERTIFICATE":
		return keyInCertificate(block.Bytes)
	case strings.HasSuffix(block.Type, "PRIVATE KEY"):
		return nil, errors.New("this is a private key; `openssl pkey -pubout -in FILE` prints its public half")
	default:
		return x509.ParsePKIXPublicKey(block.Bytes)
	}
}

// keyInCertificate reads the key alone. crypto/x509 refuses a whole certificate
// for a fault that is of no concern here, such as a negative serial number.
func keyInCertificate(der []byte) (crypto.PublicKey, error) {
	var certificate struct {
		Signed struct {
			Version                                         int `asn1:"optional,explicit,tag:0"`
			Serial, Algorithm, Issuer, Validity, Owner, Key asn1.RawValue
		}
	}
	if _, err := asn1.Unmarshal(der, &certificate); err != nil {
		return nil, errors.New("a certificate is malformed")
	}
	return x509.ParsePKIXPublicKey(certificate.Signed.Key.FullBytes)
}
