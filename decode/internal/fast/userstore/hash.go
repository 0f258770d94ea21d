package userstore

import (
	"bytes"
	"fmt"
	"strconv"

	"cifoscope/annotate"
)

const (
	hashBasis = 2166136261
	hashPrime = 16777619
)

// hash is FNV-1 with the 32-bit constants in 64-bit arithmetic, which package
// hash/fnv does not offer.
func hash(key []byte, caseSensitive bool) uint64 {
	if !caseSensitive {
		key = bytes.ToLower(key)
	}
	h := uint64(hashBasis)
	for _, b := range key {
		h = h*hashPrime ^ uint64(b)
	}
	return h
}

// hashSteps works out the bucket of an EntityID. Derived is the number of
// buckets, negated if letter case is ignored.
func hashSteps(n *annotate.Node) []string {
	key, err := strconv.Unquote(n.Text)
	if err != nil || n.Derived == 0 {
		return nil
	}
	h, buckets, each := hash([]byte(key), n.Derived > 0), uint64(max(n.Derived, -n.Derived)), "each byte"
	if n.Derived < 0 {
		each += " in lower case"
	}
	return []string{
		fmt.Sprintf("from %d, for %s: × %d, then XOR the byte  = 0x%016X", uint64(hashBasis), each, hashPrime, h),
		fmt.Sprintf("modulo %d  = bucket %d", buckets, h%buckets),
	}
}
