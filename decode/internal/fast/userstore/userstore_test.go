package userstore

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

// The shape of the stores that the tests write.
const (
	size     = 17 + 10 + 8 + 12*5
	nameAt   = idAt + 10
	parentAt = nameAt + 2 + 8
)

func put(data []byte, at, n, v int) {
	for i := range n {
		data[at+i] = byte(v >> (8 * (n - 1 - i)))
	}
}

// write returns a store of a group and its n members, and where each lies.
func write(buckets, n int) (data []byte, at []int) {
	data = make([]byte, headerSize+buckets*size)
	for i, v := range []int{headerSize, version, n + 2, buckets, 5, 10<<16 | 8} {
		put(data, 4*i, 4, v)
	}
	for i := range n + 1 {
		id, kind := fmt.Sprint("User", i), userType
		if i == 0 {
			id, kind = "staff", groupType
		}
		place := headerSize + size*int(hash([]byte(strings.ToLower(id)), true)%uint64(buckets))
		for data[place+typeAt] != 0 {
			if bigEndian(data[place:][:8]) == 0 {
				put(data, place, 8, len(data))
				data = append(data, make([]byte, size)...)
			}
			place = int(bigEndian(data[place:][:8]))
		}
		put(data, place+typeAt, 1, kind)
		put(data, place+recordIDAt, 4, i+1)
		put(data, place+idLengthAt, 2, copy(data[place+idAt:], id))
		put(data, place+nameAt, 2, copy(data[place+nameAt+2:], "Café"))
		at = append(at, place)
		if i > 0 {
			put(data, place+parentAt, 8, at[0])
			put(data, place+parentAt+8, 4, 1)
		}
	}
	return data, at
}

func input(data []byte) *format.Input { return decodetest.Files{"x": data}.Input("x") }

func summaries(d decodetest.Decoded, name string) (list []string) {
	for _, n := range d.Named(name) {
		list = append(list, n.Summary())
	}
	return list
}

func TestMicrosoftsExample(t *testing.T) {
	d := decodetest.Decode(t, Format, input(shared.Read(t, "fast/userstore.bin")))
	if len(d.Findings) != 1 || d.Findings[0].Rule != misplaced || d.Findings[0].Repeats != 2 {
		t.Errorf("findings: %+v", d.Findings)
	}
	want := []string{`bucket 0 · user "nanderson" · "Nancy Anderson" · in "group1"`, `bucket 1 · group "group1" · "Group 1" · in no group`,
		"bucket 2 · empty", "bucket 3 · empty", "bucket 4 · empty", `user "csells" · "Chris Sells" · in "group1"`}
	if got := summaries(d, "Entity record"); !slices.Equal(got, want) {
		t.Errorf("records: %q", got)
	}
	if got := d.Values("RecordID"); !slices.Equal(got, []uint64{1, 3, 0, 0, 0, 2}) {
		t.Errorf("RecordIDs: %v", got)
	}
	if next, parent := d.Named("CollisionOffset")[0].Target, d.Named("ParentOffset")[0].Target; next.Bit != 0x5E6<<3 ||
		parent.Bit != 0x44E<<3 {
		t.Errorf("pointers: %+v, %+v", next, parent)
	}
	for i, h := range []string{"7B1B67F496F6DB23", "9C40A81A7CB81A77", "BECF0300315CA2EB"} {
		if steps := d.Named("EntityID")[i].Working(); !strings.Contains(steps[0], h) {
			t.Errorf("want the hash %s: %q", h, steps)
		}
	}
}

func TestRules(t *testing.T) {
	sound, at := write(5, 12)
	decodetest.Decode(t, Format, input(sound)).Clean(t)
	user, last := at[1], len(sound)-size
	linked := func(to int) int {
		return at[slices.IndexFunc(at, func(a int) bool { return int(bigEndian(sound[a:][:8])) == to })]
	}
	first := headerSize + 5*size // the first collision record
	head := last
	for head >= first {
		head = linked(head)
	}
	// The end of a chain from a later bucket than the last record's, or else from an earlier one.
	other := at[slices.IndexFunc(at, func(a int) bool { return a != last && bigEndian(sound[a:][:8]) == 0 })]
	otherHead := other
	for otherHead >= first {
		otherHead = linked(otherHead)
	}
	merge := other
	if otherHead < head {
		merge = linked(last)
	}
	for _, test := range []struct {
		rule            string
		at, n, v, fires int
	}{
		{"header-size", 0, 4, 999, 0},
		{"version", 4, 4, 2, 4},
		{"next-record-id", 8, 4, 0, 8},
		{"next-record-id", 8, 4, 13, at[12] + recordIDAt},
		{"entity-type", user + typeAt, 1, 3, user + typeAt},
		{"string-too-long", user + nameAt, 2, 9, user + nameAt},
		{"invalid-utf8", user + nameAt + 2, 1, 0xFF, user + nameAt + 2},
		{"padding-not-zero", user + idAt + 9, 1, 'x', user + idAt + 9},
		{"wild-offset", last, 8, first + 1, last},
		{"wild-offset", last, 8, headerSize, last},
		{"wild-offset", user + parentAt, 8, -1, user + parentAt},
		{"offset-past-end", last, 8, len(sound), last},
		{"parent-half-empty", user + parentAt, 8, 0, user + parentAt},
		{"parent-stale", user + parentAt + 8, 4, 7, user + parentAt},
		{"parent-not-group", at[0] + parentAt + 4, 8, user<<32 | 2, at[0] + parentAt},
		{"chain-loop", last, 8, last, last},
		{"chains-merge", other, 8, last, merge},
		{"record-unreachable", linked(last), 8, 0, last},
		{"record-id-duplicate", last + recordIDAt, 4, 2, last + recordIDAt},
		{"misplaced", user + idAt + 4, 1, 'z', user + idAt},
	} {
		t.Run(test.rule, func(t *testing.T) {
			data := bytes.Clone(sound)
			put(data, test.at, test.n, test.v)
			findings := decodetest.Decode(t, Format, input(data)).Findings
			decodetest.Fires(t, findings, "userstore."+test.rule, int64(test.fires))
			if len(findings) != 1 && test.rule != "chains-merge" { // which also misplaces
				t.Errorf("%d findings", len(findings))
			}
		})
	}
	small, _ := write(4, 0)
	decodetest.Fires(t, decodetest.Decode(t, Format, input(small)).Findings, "userstore.below-minimum", 12)
}

func TestDeletedGroup(t *testing.T) {
	data, at := write(5, 1)
	put(data, at[0]+recordIDAt, 4, 0)
	d := decodetest.Decode(t, Format, input(data))
	d.Clean(t)
	all := strings.Join(slices.Concat(summaries(d, "Entity record"), summaries(d, "ParentObject"), summaries(d, "Entities")), "\n")
	for _, want := range []string{
		`"staff" (deleted) · "Café"`, `user "User1" · "Café" · in no group · 1 stale`, `stale: "staff" (deleted)`, "1 user, 0 groups, 1 deleted",
	} {
		if !strings.Contains(all, want) {
			t.Errorf("no %q in\n%s", want, all)
		}
	}
}

func TestCutsAndHugeCounts(t *testing.T) {
	sound, _ := write(5, 12)
	for n := 8; n < len(sound); n += 13 {
		d := decodetest.Decode(t, Format, input(sound[:n]))
		if len(d.Findings) != 1 || d.Findings[0].Rule != cursor.Truncated && d.Findings[0].Rule != pastEnd {
			t.Errorf("cut at %d: %+v", n, d.Findings)
		}
		if Format.Sniff(input(sound[:n])).Strength != format.Strong {
			t.Errorf("cut at %d: not detected", n)
		}
	}
	copy(sound[8:], bytes.Repeat([]byte{0xFF}, 17))
	decodetest.Fires(t, decodetest.Decode(t, Format, input(sound)).Findings, "file.truncated", int64(len(sound)-1))
}

func TestDetection(t *testing.T) {
	data, _ := write(5, 3)
	data[3]++
	if Format.Sniff(input(data)).Strength != format.Strong {
		t.Error("a store with a bad HeaderSize is not detected")
	}
	if Format.Sniff(input(make([]byte, 2000))).Strength != format.None || Format.Named("firmware.bin") || !Format.Named("userstore.bin") {
		t.Error("zeros or names are misjudged")
	}
}

func TestLargeStoreFolds(t *testing.T) {
	data, _ := write(211, 500)
	d := decodetest.Decode(t, Format, input(data))
	d.Clean(t)
	branch, err := d.Named("Buckets")[0].Open(t.Context())
	if got := summaries(d, "Entities")[0]; err != nil || len(branch.Nodes) != 3 || !strings.HasPrefix(got, "500 users, 1 group") {
		t.Errorf("%d folds, %q, %v", len(branch.Nodes), got, err)
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, n := range []int{100_000, 999_999} {
		data, _ := write(n, n)
		b.Run(fmt.Sprint(n, " records"), func(b *testing.B) {
			in := input(data)
			b.SetBytes(in.Size)
			for b.Loop() {
				decode(cursor.New(b.Context(), in.Source, in.Whole()))
			}
		})
	}
}

func FuzzUserStore(f *testing.F) {
	data, _ := write(5, 8)
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		Format.Sniff(input(data))
		decodetest.Decode(t, Format, input(data))
	})
}

func TestDuplicatesAmongFarIDs(t *testing.T) {
	data, at := write(5, 3)
	put(data, 8, 4, -1)
	for i, id := range []int{7<<26 + 1, 1<<26 + 1, 7<<26 + 1} {
		put(data, at[i+1]+recordIDAt, 4, id)
	}
	findings := decodetest.Decode(t, Format, input(data)).Findings
	decodetest.Fires(t, findings, "userstore.record-id-duplicate", int64(max(at[1], at[3])+recordIDAt))
	if len(findings) != 1 {
		t.Errorf("findings: %+v", findings)
	}
}
