package evidence

import (
	"crypto/md5"
	"fmt"
	"io"
	"testing"

	"cifoscope/internal/shared"
)

func TestMediaOfAnotherImager(t *testing.T) {
	t.Parallel()
	f, err := OpenMedia(t.Context(), shared.Case(t, "images/imageformat_mmls_1.E01"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	sum := md5.New()
	n, err := io.Copy(sum, io.NewSectionReader(f, 0, f.Info().Size))
	if got := fmt.Sprintf("%x", sum.Sum(nil)); err != nil || n != 62_915_072 || got != "8ec671e301095c258224aad701740503" {
		t.Errorf("%d bytes with MD5 %s, %v", n, got, err)
	}
	if faults, err := Faults(t.Context(), f); faults != nil || err != nil || f.(*medium).layers[0].Problems != nil {
		t.Errorf("faults %v, %v, problems %v", faults, err, f.(*medium).layers[0].Problems)
	}
}
