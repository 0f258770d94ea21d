package sample_test

import (
	"bytes"
	"encoding/hex"
	"strconv"
	"strings"
	"testing"

	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func TestServerWriterReproducesRealFiles(t *testing.T) {
	number := func(text string) uint32 {
		n, err := strconv.ParseUint(text, 10, 32)
		must(t, err)
		return uint32(n)
	}
	// The list of postings does not show which records have Exact 0, nor their Count.
	bounds := map[string]int{
		string(sample.ServerKey("CART32.INI")): 2, string(sample.ServerKey("INI.23TRAC")): 2,
		"\x13\x00\x00\x00\x0e\x00\x22": 3, "\x14\x00\x00\x00\x0d\x80\xf1": 2, "\x40\x00\x00\x00\x10\x0c\x76": 3,
	}
	var records []sample.ServerRecord
	for _, line := range strings.Split(strings.TrimSpace(string(shared.ReadCase(t, "index-server.tsv"))), "\n")[1:] {
		cells := strings.Split(line, "\t")
		key, err := hex.DecodeString(cells[0])
		must(t, err)
		r := sample.ServerRecord{Key: key, Pid: number(cells[1]), Bound: bounds[string(key)]}
		for entry := range strings.FieldsSeq(cells[4]) {
			id, positions, _ := strings.Cut(entry, ":")
			d := sample.ServerDocument{ID: number(id), Length: 1}
			for position := range strings.SplitSeq(positions, ",") {
				d.Positions = append(d.Positions, uint16(number(position)))
			}
			r.Documents = append(r.Documents, d)
		}
		records = append(records, r)
	}
	ci, dir := sample.ServerIndex(17568, records)
	if !bytes.Equal(ci, shared.ReadCase(t, "index-server/00010004.ci")) {
		t.Error("the content index differs")
	}
	if !bytes.Equal(dir, shared.ReadCase(t, "index-server/00010004.dir")) {
		t.Error("the directory differs")
	}
}

func TestServerSize(t *testing.T) {
	for _, size := range []int64{100_000, 1 << 20} {
		got := len(files(t, write(t, sample.Options{Version: sample.ServerVersion, Size: size}))[sample.Master+".ci"])
		if ratio := float64(got) / float64(size); ratio < 0.95 || ratio > 1.05 {
			t.Errorf("size %d: got %.3f times as much", size, ratio)
		}
	}
}

func TestServerRecordsAreInOrder(t *testing.T) {
	var last sample.Record
	write(t, sample.Options{Version: sample.ServerVersion, Record: func(r sample.Record) {
		if order := bytes.Compare(last.Key, r.Key); r.File == last.File &&
			(order > 0 || order == 0 && last.Pid >= r.Pid || r.StreamBit != last.StreamBit+last.Bits) {
			t.Fatalf("%+v follows %+v", r, last)
		}
		last, last.Key = r, bytes.Clone(r.Key)
	}})
	if last.File != sample.Shadow+".ci" {
		t.Errorf("the last record is %+v", last)
	}
}

func TestServerRefusesWhatDoesNotApply(t *testing.T) {
	for _, o := range []sample.Options{
		{Anchor: true}, {Diacritics: true}, {Merge: sample.MasterMerge}, {Scheme: sample.Bitmap},
		{Readings: sample.Readings{WideOccSkip: true}}, {Damage: "signature"}, {Damage: "checksum"},
	} {
		o.Version = sample.ServerVersion
		if err := sample.Write(t.Context(), t.TempDir(), o); err == nil || !strings.Contains(err.Error(), "Index Server") {
			t.Errorf("%+v: error %v", o, err)
		}
	}
}
