package evidence

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cifoscope/internal/shared"
)

func TestOutsideImagesMeetTheirHashes(t *testing.T) {
	t.Parallel()
	const deep = "ProgramData/Microsoft/Search/Data/Applications/Windows/Projects/SystemIndex/Indexer/CiFiles"
	for _, c := range []struct{ image, folder, deleted, sums string }{
		{"files.zip", "C/" + deep, "", "SHA256SUMS"},
		{"files.tar.gz", "C/" + deep, "", "SHA256SUMS"},
		{"mbr.raw.gz", "p1/" + deep, "p1/@deleted/" + deep, "SHA256SUMS"},
		{"gpt.E01", "p1/" + deep, "p1/@deleted/" + deep, "SHA256SUMS"},
		{"holes.ntfs.gz", "", "", "holes.SHA256SUMS"},
	} {
		t.Run(c.image, func(t *testing.T) {
			t.Parallel()
			for line := range strings.Lines(string(shared.ReadCase(t, "images/"+c.sums))) {
				want, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
				folder := c.folder
				if name == "00010001.ci" || name == "00010002.ci" {
					folder = c.deleted
					if folder == "" {
						continue
					}
				}
				data, faults := readPath(t, filepath.Join(shared.Case(t, "images/"+c.image), folder, name))
				if got := fmt.Sprintf("%x", sha256.Sum256(data)); got != want || faults != nil {
					t.Errorf("%s: %s, faults %v; want %s", name, got, faults, want)
				}
			}
			if problems := problemsAt(t, filepath.Join(shared.Case(t, "images/"+c.image), c.folder)); problems != "" {
				t.Error(problems)
			}
		})
	}
}

func TestUndeleteTestMeetsItsHashes(t *testing.T) {
	t.Parallel()
	top := filepath.Join(shared.Case(t, "images/7-undel-ntfs.zip"), "7-undel-ntfs")
	page, _ := readPath(t, filepath.Join(top, "index.html"))
	want := map[string]bool{}
	for _, sum := range regexp.MustCompile(`\b[0-9a-f]{32}\b`).FindAllString(string(page), -1) {
		want[sum] = true
	}
	published := len(want)
	image, err := OpenMedia(t.Context(), filepath.Join(top, "7-ntfs-undel.dd"))
	if err != nil {
		t.Fatal(err)
	}
	delete(want, fmt.Sprintf("%x", md5.Sum(readFile(t, image))))
	for _, data := range readTree(t, filepath.Join(top, "7-ntfs-undel.dd", "@deleted")) {
		delete(want, fmt.Sprintf("%x", md5.Sum(data.bytes)))
	}
	if published < 9 || len(want) > 0 {
		t.Errorf("of %d hashes, these are not met: %v", published, want)
	}
}

func TestOutsideImageVerifies(t *testing.T) {
	t.Parallel()
	image := shared.Case(t, "images/imageformat_mmls_1.E01")
	for _, volume := range []string{"p1", "p2"} {
		if data, faults := readPath(t, filepath.Join(image, volume, "@system", "$MFT")); !strings.HasPrefix(string(data), "FILE") ||
			faults != nil {
			t.Errorf("%s: no file table, faults %v", volume, faults)
		}
	}
	disk := Containers(mustLocate(t, image).Dir)[0]
	if problems, err := disk.Verify(t.Context()); !disk.HasHash() || problems != nil || err != nil {
		t.Errorf("hash %v, %v, %v", disk.HasHash(), problems, err)
	}
}
