package keys

import (
	"crypto/md5"
	"fmt"
	"testing"
)

func TestHashedScopesAreToldFromText(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"http://intranet/договоры", "http://intranet/営業部のファイル",
		"http://intranet/board/ab", "http://intranet/영업부/2013", "http://отдел/αβγ/отдел/α",
	} {
		k := New(append([]byte{PidSiteScope}, AsTyped(text)...), PidScope)
		if s := k.Scope(); k.Len != 1+hashedLen || s != (Scope{Pid: PidSiteScope, Text: text}) {
			t.Errorf("%s, of %d bytes, is read as %+v", text, k.Len, s)
		}
	}
	for _, known := range []string{"intranetnts/2013", "営業部のファイル営業部のファイル"} {
		missed := 0
		for i := range 2000 {
			sum := md5.Sum(fmt.Append(nil, i))
			if k := New(append(append([]byte{PidSiteScope}, AsTyped(known)...), sum[:]...), PidScope); k.Scope().MD5 != fmt.Sprintf("%x", sum) {
				missed++
			}
		}
		if missed > 2 {
			t.Errorf("after %s, %d of 2000 hashes are taken for text", known, missed)
		}
	}
}
