package evidence

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"

	"cifoscope/internal/evidence/container"
)

// Velociraptor stores a sparse file without its holes, and beside it a map of this name.
const mapSuffix = ".idx"

const (
	longestMap   = 64 << 20
	largestHoles = 4 << 30 // in all
)

type mapRange struct {
	OriginalOffset int64 `json:"original_offset"`
	Length         int64 `json:"length"`
	FileOffset     int64 `json:"file_offset"`
	FileLength     int64 `json:"file_length"` // zero for a hole
}

// parseMap reads one object that has the ranges, or one for each. It returns nil for any other text.
func parseMap(text []byte) (ranges []mapRange) {
	for decoder := json.NewDecoder(bytes.NewReader(text)); ; {
		var object struct {
			mapRange
			Ranges []mapRange `json:"ranges"`
		}
		switch err := decoder.Decode(&object); {
		case errors.Is(err, io.EOF):
			return ranges
		case err != nil:
			return nil
		case object.Ranges != nil:
			ranges = append(ranges, object.Ranges...)
		default:
			ranges = append(ranges, object.mapRange)
		}
	}
}

// expand returns the file that a map makes of the stored bytes. It is nil if the map has no
// holes, or does not account for just those bytes.
func expand(stored container.Data, ranges []mapRange) container.Data {
	var whole container.Joined
	var used int64
	for _, r := range ranges {
		isInOrder := r.OriginalOffset >= whole.Size() && (r.FileLength == 0 || r.FileOffset == used)
		isBounded := max(r.OriginalOffset, r.Length) <= stored.Size()+largestHoles
		if !isInOrder || !isBounded || r.FileLength < 0 || r.FileLength > r.Length {
			return nil
		}
		whole.AddZeros(r.OriginalOffset - whole.Size())
		whole.Add(stored, used, r.FileLength)
		whole.AddZeros(r.Length - r.FileLength)
		used += r.FileLength
	}
	if holes := whole.Size() - used; used != stored.Size() || holes == 0 || holes > largestHoles {
		return nil
	}
	return &whole
}

// withHoles returns a file as its map has it, or else as it is.
func withHoles(ctx context.Context, dir Dir, name string, stored File) File {
	file, err := dir.Open(ctx, name+mapSuffix)
	if err != nil {
		return stored
	}
	defer func() { _ = file.Close() }()                    // only read
	text, _ := container.Read(DataOf(file), 0, longestMap) // a part is no map
	whole := expand(DataOf(stored), parseMap(text))
	if whole == nil {
		return stored
	}
	return &holeyFile{whole, stored}
}

type holeyFile struct {
	container.Data
	stored File
}

func (f *holeyFile) Changed() error { return f.stored.Changed() }
func (f *holeyFile) Close() error   { return f.stored.Close() }

func (f *holeyFile) Info() Info {
	info := f.stored.Info()
	info.Size = f.Size()
	return info
}

func hasHoles(ctx context.Context, dir Dir, name string) bool {
	file, err := dir.Open(ctx, name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // only read
	_, has := file.(*holeyFile)
	return has
}
