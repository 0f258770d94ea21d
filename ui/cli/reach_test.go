package cli

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

type packed = imagetest.File

// packings put a file into another. What an unknown program or a refused one has packed, no reader sees.
var packings = []func(packed) []byte{
	func(f packed) []byte { return imagetest.Zip(f) },
	func(f packed) []byte { return imagetest.Zip(packed{Path: "readme", Data: []byte("text")}, f) },
	func(f packed) []byte { return imagetest.Tar(f) },
	func(f packed) []byte { return imagetest.Gzip(imagetest.Tar(f)) },
	func(f packed) []byte { return imagetest.NTFS(f) },
	func(f packed) []byte { return imagetest.E01(imagetest.GPT(imagetest.NTFS(f)), 9999)[0] },
	func(f packed) []byte { return imagetest.VHD(imagetest.MBR(imagetest.NTFS(), imagetest.NTFS(f))) },
	func(f packed) []byte { return imagetest.VHDX(imagetest.NTFS(f)) },
	func(f packed) []byte { return imagetest.MBR(imagetest.NTFS(), append(make([]byte, 1024), f.Data...)) },
	func(f packed) []byte { return append([]byte("7z\xbc\xaf\x27\x1c"), imagetest.Gzip(f.Data)...) },
	func(f packed) []byte { return imagetest.Gzip(f.Data) },
	func(f packed) []byte { return append([]byte("\x01unknown"), imagetest.Gzip(f.Data)...) },
	func(f packed) []byte { // encrypted, beside a member that is not
		zip := imagetest.Zip(packed{Path: "readme", Data: []byte("text")}, f)
		zip[bytes.LastIndex(zip, []byte("PK\x01\x02"))+8] |= 1
		return zip
	},
}

// spoil damages what lies around the packed file, or all of it.
func spoil(r *rand.Rand, data []byte) []byte {
	switch r.IntN(10) {
	case 0:
		clear(data[:min(512, len(data))])
	case 1:
		return data[:len(data)/2]
	case 2:
		clear(data[max(len(data)-2048, 0):])
	case 3:
		clear(data)
	}
	return data
}

func TestFindGivesTheWordOrNamesThePlace(t *testing.T) {
	t.Parallel()
	index := must(os.ReadFile(filepath.Join(writeDemo(t), sample.DemoIndex)))
	beside := imagetest.Zip(packed{Path: "00010001.ci", Data: smallIndex()})
	found, named := 0, 0
	for seed := range uint64(120) {
		r := rand.New(rand.NewPCG(seed, 19))
		pick := func(names ...string) string { return names[r.IntN(len(names))] }
		f := packed{Path: pick("00010006.ci", "file0001.chk", "x", "lib.dll"), Data: index}
		for range r.IntN(4) {
			f.Path = path.Join(pick("", "a", "a/b"), f.Path)
			f.Deleted, f.Stored = r.IntN(5) == 0, r.IntN(3) == 0
			f = packed{Path: pick("x", "x.zip", "x.E01", "x.docx"), Data: spoil(r, packings[r.IntN(len(packings))](f))}
		}
		dir := t.TempDir()
		place := filepath.Join(dir, "hidden", f.Path)
		check(t, os.Mkdir(filepath.Dir(place), 0o700))
		check(t, os.WriteFile(place, f.Data, 0o600))
		check(t, os.WriteFile(filepath.Join(dir, "beside.zip"), beside, 0o600))

		o := run(t, "find", "letterbox", dir)
		switch {
		case strings.Contains(o.stdout, "«letterbox»"):
			found++
		case strings.Contains(o.stderr, filepath.Join("hidden", f.Path)) && !strings.Contains(o.stderr+"\n", "no document matches\n"):
			named++
		default:
			t.Errorf("seed %d: exit code %d, and:\n%s", seed, o.code, o.stderr)
		}
	}
	if found < 30 || named < 30 {
		t.Errorf("%d are found and %d named", found, named)
	}
}

func TestEveryCommandSaysWhatItHasNotSearched(t *testing.T) {
	t.Parallel()
	catalog := catalogFiles(t)
	const store = "System Volume Information/{1}{3808876b-c176-4e48-b7ae-04046e6cc752}"
	noise := bytes.Repeat([]byte{1, 2, 3}, 999)
	for want, c := range map[string]struct {
		data []byte
		code int
	}{
		"it is a 7z archive":      {[]byte("7z\xbc\xaf\x27\x1c"), exitSound},
		"of no known format":      {noise, exitSound},
		"both copies of the VHDX": {[]byte("vhdxfile"), exitFailed},
		"shadow copies":           {imagetest.NTFS(packed{Path: store, Data: noise}), exitSound},
		"of Windows Search":       {imagetest.Zip(packed{Path: "Windows.edb", Data: noise}), exitSound},
		"after the end of the":    {append(imagetest.NTFS(), make([]byte, 1<<20)...), exitSound},
		"by name and size":        {imagetest.NTFS(packed{Path: "a.dll", Data: noise}), exitSound},
		"free space":              {imagetest.NTFS(), exitSound},
	} {
		path := writeFile(t, "case.zip", imagetest.Zip(append(slices.Clone(catalog), packed{Path: "other", Data: c.data})...))
		run(t, "find", "zzz", path).want(t, c.code, want)
		run(t, "docs", "--list", path).want(t, c.code, want)
		run(t, "check", path).want(t, c.code, want)
		if page := run(t, "report", path, "-o", "-").want(t, c.code).stdout; !strings.Contains(page, want) {
			t.Errorf("the report does not say %q", want)
		}
	}
}

func TestADamagedMemberIsDamageToEveryCommand(t *testing.T) {
	t.Parallel()
	sound := imagetest.Zip(catalogFiles(t)...)
	for _, name := range []string{masterInImage, "C/CiFiles/INDEX.001", "C/CiFiles/00010006.dir"} {
		badCRC, noHeader := bytes.Clone(sound), bytes.Clone(sound)
		badCRC[bytes.LastIndex(sound, []byte(name+"PK"))-46+16]++
		clear(noHeader[bytes.Index(sound, []byte(name))-30:][:30])
		for _, zip := range [][]byte{badCRC, noHeader} {
			path := writeFile(t, "case.zip", zip)
			for _, command := range [][]string{{"find", "zzz"}, {"docs"}, {"docs", "--list"}, {"check"}, {"check", "--whole"}} {
				run(t, append(command, path)...).want(t, exitFound, filepath.Base(name))
			}
		}
	}
}

func TestFIXMLIsFoundOnNTFS(t *testing.T) {
	t.Parallel()
	image := writeE01(t, packed{Path: "FASTSearch/data/1.xml", Data: []byte(oneFIXML(t))})
	if got := rows[anyRow](t, run(t, "docs", "--list", "--json", image).want(t, exitSound)); len(got) != 1 {
		t.Errorf("%d documents", len(got))
	}
}

func TestDeletedFilesLendOnlyToTheirOwn(t *testing.T) {
	t.Parallel()
	dir, _ := writeSoundDemo(t)
	then := time.Date(2015, 3, 22, 9, 0, 0, 0, time.UTC)
	other := must(os.ReadFile(filepath.Join(writeCatalog(t, sample.Options{Size: 8 << 10}), sample.Master+".bsi")))
	names := writeFile(t, "names.csv", []byte("WorkId,path\n17,plan.docx\n"))
	for what, c := range map[string]struct {
		name   string
		change func(*packed)
		state  string
		facts  bool
	}{
		"whole":                  {"", nil, "deleted", true},
		"later scopes":           {sample.Master + ".bsi", func(f *packed) { f.Written = then.Add(time.Hour) }, "deleted", false},
		"others' scopes":         {sample.Master + ".bsi", func(f *packed) { f.Data = other }, "deleted", false},
		"a later document set":   {sample.Shadow + ".wid", func(f *packed) { f.Written = then.Add(time.Hour) }, "unknown", true},
		"a shadow that is gone":  {sample.Shadow + ".ci", func(f *packed) { f.Path = "gone" }, "unknown", true},
		"a table that is alive":  {"INDEX.001", func(f *packed) { f.Deleted = false }, "unknown", true},
		"a leftover index added": {"SETTINGS.DIA", func(f *packed) { f.Path, f.Data = "old/00010001.ci", smallIndex() }, "deleted", true},
	} {
		files := must(imagetest.Files(dir, "old"))
		for i := range files {
			files[i].Deleted, files[i].Written = true, then
			if files[i].Path == "old/"+c.name {
				c.change(&files[i])
			}
		}
		image := writeE01(t, files...)
		args := []string{"docs", "--list", "--json", "--id", "17", "--component", sample.Master, "--names", names}
		row := rows[anyRow](t, run(t, append(args, image)...))[0]
		if string(row["state"]) != `"`+c.state+`"` || (row["folder"] != nil) != c.facts || row["name"] != nil {
			t.Errorf("%s: %s", what, row)
		}
		run(t, append(args, filepath.Join(image, "p1", "@deleted", "old"))...).want(t, exitSound, "plan.docx", "may mean other files")
	}
}

func TestCarvedFindsAreReadInPlace(t *testing.T) {
	t.Parallel()
	index := must(os.ReadFile(filepath.Join(writeDemo(t), sample.DemoIndex)))
	volume := imagetest.NTFS(packed{Path: "c/00010006.ci", Data: index}, packed{Path: "pagefile.sys", Data: index})
	disk := imagetest.MBR(volume)
	image := writeFile(t, "disk.E01", imagetest.E01(append(disk, index...), 99)[0])
	find := filepath.Join(image, "@carved", fmt.Sprintf("%012d.ci", len(disk)))
	run(t, "dump", "--depth", "1", find).want(t, exitSound, "content index")
	run(t, "docs", "--id", "17", find).want(t, exitSound, "state unknown, in a carved find", "letterbox")

	got := rows[anyRow](t, run(t, "find", "--carve", "--json", "letterbox", image).want(t, exitSound, "such as "+image, "pagefile.sys"))
	if len(got) != 2 || got[0]["carved"] != nil || string(got[1]["carved"]) != "true" || got[1]["deleted_file"] != nil {
		t.Errorf("found %s", got)
	}
	if got := rows[anyRow](t, run(t, "find", "--json", "letterbox", filepath.Dir(find))); len(got) != 3 {
		t.Errorf("all finds give %s", got)
	}
	owners := rows[carvedRow](t, run(t, "carve", "--json", image))
	if len(owners) != 3 || owners[0].Owner != filepath.Join(image, "p1", "c", "00010006.ci") || owners[2].Owner != "" {
		t.Errorf("carve gives %+v", owners)
	}
	run(t, "report", "--carve", "--deleted-text", image, "-o", "-").want(t, exitSound, "This is a carved find", "letterbox")
	run(t, "find", "--carve", "letterbox", writeFile(t, "memory", append(make([]byte, 4<<20), index...))).want(t, exitSound, "«letterbox»")
}

func TestOutputSparesTheEvidenceOnStandardInput(t *testing.T) {
	t.Parallel()
	dir, _ := writeSoundDemo(t)
	for _, command := range []string{"report", "carve"} {
		stdin := must(os.Open(filepath.Join(dir, sample.DemoIndex)))
		runWith(t, stdin, command, "-", "-o", filepath.Join(dir, "out")).want(t, exitFailed, "part of the evidence")
		check(t, stdin.Close())
	}
}

func TestOutsideCollections(t *testing.T) {
	t.Parallel()
	listed := func(path string) (docs []anyRow) {
		for _, row := range rows[anyRow](t, run(t, "docs", "--json", "--facts", path).want(t, exitSound)) {
			delete(row, "file")
			delete(row, "file_hex")
			delete(row, "deleted_file")
			docs = append(docs, row)
		}
		return docs
	}
	collection := func(name string) string { return shared.Case(t, "collections/"+name) }
	want := listed(shared.Path(t, "written/v53/catalog"))
	for _, name := range []string{
		"kape-vhdx.zip", "velociraptor-sparse.zip", "hybrid.raw.gz", "repartitioned.raw.gz", "dynamic.raw.gz", "odd-size.E01", "shift-jis.zip",
	} {
		if !reflect.DeepEqual(listed(collection(name)), want) {
			t.Errorf("%s gives other documents than the folder", name)
		}
		run(t, "check", "--whole", collection(name)).want(t, exitSound)
	}
	run(t, "check", "--whole", collection("odd-size.E01")).want(t, exitSound, "has the hash that it stores")
	run(t, "check", collection("unit-zero.ntfs.gz")).want(t, exitSound, "0 errors")
	run(t, "check", collection("cloud.ntfs.gz")).want(t, exitFailed, "its data is not on this disk")
	run(t, "docs", "--list", collection("nameless.ntfs.gz")).want(t, exitSound, filepath.Join("@deleted", "@nameless"))

	image := collection("generations.ntfs.gz")
	if !reflect.DeepEqual(listed(filepath.Join(image, "@deleted", "old")), listed(shared.Case(t, "catalogs/facts"))) {
		t.Error("the deleted catalog is not read as the live one is")
	}
	if mixed := run(t, "docs", "--list", filepath.Join(image, "@deleted", "mixed")).stdout; strings.Contains(mixed, "folder:") {
		t.Error("an index has the folders of another")
	}
	run(t, "find", "harbour", image).want(t, exitSound, "free space is not searched", "in what was searched")
	run(t, "find", "--carve", "harbour", image).want(t, exitSound, "5 documents found")
	run(t, "check", shared.Case(t, "index-server")).want(t, exitSound, "00010005.ci, which are not here")

	for name, more := range map[string]string{"sidr.csv": "", "esedbexport.tsv": "", "sidr.json": "2012-05-06 07:08:09 UTC (from the names"} {
		o := run(t, "docs", "--list", "--names", shared.Case(t, "names/"+name), shared.Case(t, "catalogs/facts"))
		o.want(t, exitSound, `name: C:\Data\plan.docx`, more)
		if strings.Contains(o.stderr, "passed over") {
			t.Errorf("%s: %s", name, o.stderr)
		}
	}
}
