package storage

import (
	"maps"
	"slices"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

func serverTableSet() decodetest.Files {
	row := func(component, index, kind, maxDocID uint32) []byte {
		return dwords(component, index, IndexServer<<16|kind, maxDocID, 0, 7, 7, 0)
	}
	return newSet("INDEX", IndexServer, nil, row(0, 0x10000, 4, 0), row(0x10003, 0x10003, 1, 90),
		row(0x10002, 0xFFFF0000, 2, 50), row(0xFFFFFFFF, 0xFFFE0000, 11, 0))
}

func freshLogSet(stem string) decodetest.Files {
	return newSet(stem, IndexServer, nil, dwords(9, 0x10003), dwords(4, 0xFFFF00FE), dwords(7, 0x10005), dwords(2, 0xFFFF00FF))
}

func TestRealServerTableAndFreshLog(t *testing.T) {
	files := decodetest.Load(t, shared.Case(t, "index-server"))
	table := decode(t, files, "INDEX.001")
	table.Clean(t)
	if got := summaries(table.Named(serverRecord.Name)); len(got) != 460 || got[5] != "component 00010001 · type 1 · MaxDocID 18757" {
		t.Errorf("the table has %d records: %q…", len(got), got[:9])
	}
	if _, listed := FindComponent(files.Folder(), "00010004.ci"); listed {
		t.Error("00010004 is found in a table that does not list it")
	}
	log := decodetest.Decode(t, FreshLogFormat, files.Input("CiFLfffd.002"))
	if got := summaries(log.Named(freshRecordField.Name)); len(log.Findings) > 0 || len(got) != 18 ||
		got[0] != "document 17568 · current in 00010005" || got[6] != "document 59 · deleted" {
		t.Errorf("the log has %q, and findings %v", got, log.Findings)
	}
}

func TestServerTableGivesHints(t *testing.T) {
	for _, files := range []decodetest.Files{
		serverTableSet(), without(serverTableSet(), "INDEX.000"), serverTableSet().With("INDEX.001", put(0, make([]byte, 512))),
	} {
		folder := files.Folder()
		if c, ok := FindComponent(folder, "00010003.CI"); !ok || !c.Hint || c.Version != IndexServer || c.DocIDMax != 90 {
			t.Errorf("the component is %+v", c)
		}
		if _, ok := FindComponent(folder, "00010002.ci"); ok || Components(folder) != nil {
			t.Error("a record is taken for more than it says")
		}
		d := decode(t, files, "INDEX.002")
		d.Clean(t)
		if len(d.Named(serverRecord.Name)) != 4 {
			t.Errorf("%d records", len(d.Named(serverRecord.Name)))
		}
	}
}

func TestFreshLogIsKnownByItsBytes(t *testing.T) {
	const name = "cifl0001.001"
	checksummed := newSet("cifl0001", 0x3B, nil, fixed(dwords(9, 0x10003)), fixed(dwords(4, 0x10003)))
	for i, c := range []struct {
		files decodetest.Files
		is    bool
	}{
		{freshLogSet("cifl0001"), true},
		{without(freshLogSet("cifl0001"), "cifl0001.000"), true},
		{newSet("cifl0001", IndexServer, nil).With(name, cut(0)), true},
		{newSet("cifl0001", IndexServer, nil, dwords(1, 2, 3)), false},
		{checksummed, false},
		{without(checksummed, "cifl0001.000"), false},
	} {
		in := c.files.Input(name)
		if is := FreshLogFormat.Sniff(in).Strength == format.Strong; is != c.is || is && DataFormat.Sniff(in).Strength != format.None {
			t.Errorf("case %d: taken for a fresh log: %v", i, is)
		} else if is {
			decodetest.Decode(t, FreshLogFormat, in).Clean(t)
		}
	}
	odd := freshLogSet("cifl0001").With(name, flip(22, 0x40)).Input(name)
	decodetest.Fires(t, decodetest.Decode(t, FreshLogFormat, odd).Findings, oddFreshRecord.ID, 22)
}

func TestReadFreshLog(t *testing.T) {
	sound := freshLogSet("CiFLfffd")
	two := maps.Clone(sound)
	maps.Copy(two, newSet("ciflfffc", IndexServer, nil, dwords(7, 0x10001)))
	for name, c := range map[string]struct {
		files decodetest.Files
		want  []FreshRecord
	}{
		"sound":           {sound, []FreshRecord{{7, 0x10005}}},
		"no header":       {without(sound, "CiFLfffd.000"), []FreshRecord{{7, 0x10005}}},
		"one copy zeroed": {sound.With("CiFLfffd.001", put(0, make([]byte, 512))), []FreshRecord{{7, 0x10005}}},
		"one copy cut":    {sound.With("CiFLfffd.001", cut(10)), []FreshRecord{{7, 0x10005}}},
		"copies differ":   {sound.With("CiFLfffd.001", flip(20, 2)), []FreshRecord{{7, 0}}},
		"false id":        {sound.With("CiFLfffd.001", put(8, dwords(7))), []FreshRecord{{7, 0}, {7, 0x10005}}},
		"interrupted":     {sound.With("CiFLfffd.000", flip(12, 1)).With("CiFLfffd.002", flip(20, 2)), []FreshRecord{{7, 0x10005}}},
		"two logs":        {two, []FreshRecord{{7, 0x10001}, {7, 0x10005}}},
	} {
		log, err := ReadFreshLog(t.Context(), c.files.Folder())
		if err != nil ||
			!slices.EqualFunc(log.Of(7), c.want, func(a LoggedRecord, b FreshRecord) bool { return a.FreshRecord == b }) || len(log.Of(8)) > 0 {
			t.Errorf("%s: document 7 has %v (%v)", name, log.Of(7), err)
		}
	}
}

func FuzzServerStorage(f *testing.F) {
	for stem, files := range map[string]decodetest.Files{"INDEX": serverTableSet(), "CiFLfffd": freshLogSet("CiFLfffd")} {
		f.Add(files[stem+".000"], files[stem+".001"][:200])
		f.Add([]byte{}, files[stem+".001"][:200])
	}
	f.Fuzz(func(t *testing.T, header, data []byte) {
		files := decodetest.Files{"INDEX.000": header, "INDEX.001": data, "CiFLfffd.000": header, "CiFLfffd.002": data}
		decode(t, files, "INDEX.001")
		decodetest.Decode(t, FreshLogFormat, files.Input("CiFLfffd.002"))
		FindComponent(files.Folder(), "00010003.ci")
		if _, err := ReadFreshLog(t.Context(), files.Folder()); err != nil {
			t.Fatal(err)
		}
	})
}
