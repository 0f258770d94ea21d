package archive

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math"

	"cifoscope/internal/evidence/container"
)

var le = binary.LittleEndian

const (
	localSize           = 30
	descriptorSignature = "PK\x07\x08"
	hasDescriptor       = 1 << 3 // the sizes and the CRC follow the data
)

// localHeaders finds members without the directory, which archive/zip cannot.
func localHeaders(ctx context.Context, d container.Data, most int64) (entries []zipEntry, err error) {
	isHeader := func(p []byte) bool { return string(p) == localSignature }
	searches := 8 // that may fail, each having read to the end
	for at := int64(0); int64(len(entries)) < most; {
		if at, err = container.Find(ctx, d, at, 1, len(localSignature), isHeader); at < 0 {
			break
		}
		h, start, err := localHeader(d, at)
		if err != nil {
			return nil, err
		}
		at++
		if h == nil {
			continue
		}
		found := h.Flags&hasDescriptor == 0
		if !found && searches > 0 {
			if found, err = readDescriptor(ctx, d, h, start); err != nil {
				return nil, err
			} else if !found {
				searches--
			}
		}
		entries = append(entries, zipEntry{FileHeader: h, offset: func() (int64, error) {
			if !found {
				return 0, errors.New("the size that should follow its data is lost")
			}
			return start, nil
		}})
		at = start + int64(min(h.CompressedSize64, uint64(d.Size())))
	}
	return entries, err
}

// localHeader returns the header at an offset, or nil, and where its data starts.
func localHeader(d container.Data, at int64) (h *zip.FileHeader, start int64, err error) {
	p, err := container.Read(d, at, localSize)
	if len(p) < localSize || !bytes.HasPrefix(p, []byte(localSignature)) {
		return nil, 0, err
	}
	nameLength, extraLength := int(le.Uint16(p[26:])), int(le.Uint16(p[28:]))
	rest, err := container.Read(d, at+localSize, nameLength+extraLength)
	if nameLength == 0 || len(rest) < nameLength+extraLength {
		return nil, 0, err
	}
	h = &zip.FileHeader{Name: string(rest[:nameLength]), Flags: le.Uint16(p[6:]), Method: le.Uint16(p[8:]), CRC32: le.Uint32(p[14:]),
		CompressedSize64: uint64(le.Uint32(p[18:])), UncompressedSize64: uint64(le.Uint32(p[22:]))}
	const zip64 = 1
	for extra := rest[nameLength:]; len(extra) >= 20; extra = extra[min(4+int(le.Uint16(extra[2:])), len(extra)):] {
		if le.Uint16(extra) == zip64 && max(h.CompressedSize64, h.UncompressedSize64) == math.MaxUint32 {
			h.UncompressedSize64, h.CompressedSize64 = le.Uint64(extra[4:]), le.Uint64(extra[12:])
		}
	}
	return h, at + localSize + int64(len(rest)), nil
}

// readDescriptor completes a header from the descriptor that gives its own
// distance from the start of the data.
func readDescriptor(ctx context.Context, d container.Data, h *zip.FileHeader, start int64) (found bool, err error) {
	distance := int64(-1)
	at, err := container.Find(ctx, d, start, 1, 16, func(p []byte) bool {
		distance++
		return string(p[:4]) == descriptorSignature && le.Uint32(p[8:]) == uint32(distance)
	})
	if at < 0 {
		return false, err
	}
	p, err := container.Read(d, at, 24)
	if err != nil {
		return false, err
	}
	h.CRC32, h.CompressedSize64, h.UncompressedSize64 = le.Uint32(p[4:]), uint64(distance), uint64(le.Uint32(p[12:]))
	if len(p) == 24 && le.Uint64(p[8:]) == uint64(distance) && string(p[16:18]) != "PK" {
		h.UncompressedSize64 = le.Uint64(p[16:])
	}
	return true, nil
}
