package keys

import (
	"bytes"
	"crypto/md5"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func fromHex(t *testing.T, digits string, pid uint32) Key {
	t.Helper()
	str, err := hex.DecodeString(digits)
	if err != nil {
		t.Fatal(err)
	}
	return New(str, pid)
}

func TestKeysReadAsPeopleWouldWriteThem(t *testing.T) {
	for _, test := range []struct {
		digits string
		pid    uint32
		want   string
	}{
		{"00007400780074", 56, `"txt" · pid 56`},
		{"000e020e320e27", 10, `"ขาว" · pid 10 (anchor text)`},
		{"00d83dde00", 1, `"😀" · pid 1`},
		{"00006500000e", 1, `"e" with diacritics 0e · pid 1`},
		{"00", PidEOFile, "BOF · pid 0x7FFEFFFF (pidEOFile)"},
		{"7eff", 1, "EOF · pid 1"},
		{"7f" + strings.Repeat("ff", 128), 1, "max key"},
		{"5f0061", PidScope, `scope 95 (pidSiteScope) = "a"`},
		{"7e00000105", PidScope, `scope 261 = ""`},
		{"7d7e0000013b59000007dc", PidScope, `scope 315 = "2012" (year)`},
		{fmt.Sprintf("0c48%08x", 2012063014), PidScope, `scope 12 = "2012-06-30 14:00" (hour)`},
		{fmt.Sprintf("0c44%08x", 20120630), PidScope, `scope 12 = "2012-06-30" (day)`},
		{"6100000102", PidScope, "links from document 258"},
		{"10", PidCompoundScope, "compound scope 16"},
		{"7e001234ff", PidCompoundScope, "compound scope 1193215"},
		{"80", 1, "key 80 · pid 1"},
	} {
		if key := fromHex(t, test.digits, test.pid); key.String() != test.want {
			t.Errorf("%s reads as %s, want %s", test.digits, &key, test.want)
		}
	}
}

func TestALongScopeValueIsToldFromAPlainOne(t *testing.T) {
	token := AsTyped("http://intranet/sites/finance/reports/quarterly/2012/budget.xlsx")
	sum := md5.Sum(token)
	hashed := New(slices.Concat([]byte{95}, token[14:30], token[len(token)-16:], sum[:]), PidScope)
	if want := fmt.Sprintf(`"…intranet…get.xlsx" (seems a long value, MD5 %x)`, sum); !strings.HasSuffix(hashed.String(), want) {
		t.Errorf("got %s, want %s", &hashed, want)
	}
	plain := New(append([]byte{95}, token[:48]...), PidScope)
	if got := plain.Text(); got != "http://intranet/sites/fi" {
		t.Errorf("got %s", got)
	}
}

func TestUnknownBytesAreShownAsSuch(t *testing.T) {
	key := fromHex(t, "00007400780074", 1)
	key.SetGap(1, 4)
	if key.Hex() != "00??????780074" || key.Text() != "\uFFFD[x?]t" {
		t.Errorf("got %s, %s", key.Hex(), key.Text())
	}
}

func TestBucketsAreThoseOfTheSpecification(t *testing.T) {
	for bucket, bound := range map[uint32]uint32{
		0:   1,
		19:  20,
		20:  22,
		25:  33,
		38:  103,
		63:  1069,
		87:  10488,
		111: 103258,
		126: 431318,
		127: 474449,
	} {
		if BucketBound(bucket) != bound {
			t.Errorf("bucket %d has the bound %d, want %d", bucket, BucketBound(bucket), bound)
		}
	}
}

func TestNormalize(t *testing.T) {
	if got := Normalize("CAFÉs", false); !bytes.Equal(got, AsTyped("cafes")) {
		t.Errorf("got % x", got)
	}
	// The weights stop at the last diacritic.
	if got, plain := Normalize("CAFÉs", true), append(AsTyped("cafes"), 0, 0, 2, 2, 2); len(got) != len(plain)+1 ||
		!bytes.HasPrefix(got, plain) {
		t.Errorf("got % x", got)
	}
	if got := Normalize(strings.Repeat("x", 1000), true); len(got) != 128 {
		t.Errorf("a long token has %d bytes", len(got))
	}
}
