package archive

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"cifoscope/internal/evidence/container"
)

const tarBlock = 512

// Tar is a tar archive.
var Tar = &container.Kind{Title: "tar archive", Extensions: []string{".tar"}, Sniff: isTar, List: listTar, Lists: container.Members}

// isTar reports whether a file begins with a tar header, even a damaged one.
func isTar(head []byte) bool {
	return len(head) >= tarBlock && (isTarHeader(head[:tarBlock]) ||
		bytes.HasPrefix(head[257:], []byte("ustar\x0000")) || bytes.HasPrefix(head[257:], []byte("ustar  \x00")))
}

func isTarHeader(p []byte) bool {
	stored, err := strconv.ParseUint(strings.Trim(string(p[148:156]), " \x00"), 8, 32)
	if err != nil || p[0] == 0 {
		return false
	}
	sum := uint64(8 * ' ')
	for i, c := range p {
		if i < 148 || i >= 156 {
			sum += uint64(c)
		}
	}
	return sum == stored
}

// next is tar.Reader.Next for names that are never written to.
func next(r *tar.Reader) (*tar.Header, error) {
	h, err := r.Next()
	if errors.Is(err, tar.ErrInsecurePath) {
		err = nil
	}
	return h, err
}

// withinLimits reads a stream as far as it is a sound tar archive, and refuses
// it at the first header that goes beyond the limits.
func withinLimits(stream io.Reader, b *container.Budget) error {
	r, left := tar.NewReader(stream), b.Inflated
	for entries := int64(1); ; entries++ {
		h, _ := next(r) // damage is for listTar to report
		switch {
		case h == nil:
			return nil
		case entries > b.Entries:
			return b.SpendEntries(entries)
		case isSparse(h): // its holes are not inflated
		case h.Size > left:
			return b.TooLarge()
		default:
			left -= max(h.Size, 0)
		}
	}
}

// listTar reads the headers of a tar archive. After a bad one it goes on at the
// next that is sound.
func listTar(ctx context.Context, in container.Input) (*container.Tree, error) {
	d := in.Data
	t := tarReader{builder{Tree: container.NewTree(), budget: in.Budget, laterWins: true}, d, map[string]*container.Node{}}
	for at := int64(0); ; {
		stop, ended, err := t.readFrom(ctx, at)
		if err != nil {
			return nil, err
		}
		// Two blocks of zeros end an archive, but damage can look the same.
		if at, err = container.Find(ctx, d, max(stop, at+tarBlock), tarBlock, tarBlock, isTarHeader); err != nil {
			return nil, err
		}
		if at < 0 {
			if !ended {
				t.Problems.Add(container.Damaged, "the tar archive is cut short or damaged near offset %d; members may be missing", min(stop, d.Size()))
			}
			return t.Tree, nil
		}
		t.Problems.Add(container.Damaged, "the tar archive has no sound header before offset %d, where reading goes on; members may be missing",
			at)
	}
}

type tarReader struct {
	builder
	data  container.Data
	files map[string]*container.Node // for hard links
}

// readFrom reads members until it cannot. It says where that was, and whether the
// archive ends there as it should.
func (t tarReader) readFrom(ctx context.Context, start int64) (stop int64, ended bool, err error) {
	stream := container.NewStream(t.data, start)
	r := tar.NewReader(stream)
	from := start // of the next member's first header
	for {
		h, err := next(r)
		at, _ := stream.Seek(0, io.SeekCurrent) // which cannot fail
		at += start
		if failure := errors.Join(stream.Err, ctx.Err()); err != nil || failure != nil {
			return wholeBlocks(at), errors.Is(err, io.EOF) && at > from, failure
		}
		node := &container.Node{Modified: h.ModTime}
		stored := int64(0)
		switch {
		case isSparse(h):
			node.Opener, stored = t.sparse(h, from, at)
		case h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeCont:
			node.Opener, stored = t.plain(at, h.Size), h.Size
		case h.Typeflag == tar.TypeLink && t.files[h.Linkname] != nil:
			node.Opener = t.files[h.Linkname].Opener
		case h.Typeflag == tar.TypeLink || h.Typeflag == tar.TypeSymlink:
			node.Opener = container.Refused(container.Unsupported("it is a link to "+h.Linkname+", which is not followed in an archive",
				"name its target"))
		}
		from = wholeBlocks(at + min(stored, t.data.Size()))
		if h.Typeflag == tar.TypeDir {
			err = t.add(h.Name, nil)
		} else if node.Opener != nil {
			t.files[h.Name], err = node, t.add(h.Name, node)
		}
		if err != nil {
			return 0, false, err
		}
	}
}

func wholeBlocks(n int64) int64 { return (n + tarBlock - 1) &^ (tarBlock - 1) }

// plain returns a member that is read in place. One that the archive ends in is
// as long as what is left of it, since a damaged size can be any.
func (t tarReader) plain(at, size int64) container.Opener {
	held := min(size, t.data.Size()-at)
	d := container.Slice(t.data, at, held)
	if held < size {
		if held == 0 {
			return container.Refused(errors.New("the archive ends before this member's bytes"))
		}
		d = container.WithFaults(d, container.Fault{Offset: held - 1, Length: 1, Kind: container.Cut,
			Reason: fmt.Sprintf("the archive ends here, after %d of this member's %d bytes", held, size)})
	}
	return container.Opened(d)
}
