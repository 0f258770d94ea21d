package container

import "context"

// A Place says where one block of a virtual disk is stored.
type Place struct {
	Offset int64  // negative for a block of zeros
	Lost   string // why its bytes cannot be had, if so
}

// Mapped returns a disk whose blocks lie where a table says. It keeps runs of blocks and
// not the blocks, so an empty disk costs nothing.
func Mapped(ctx context.Context, file Data, size, blockSize int64, place func(block int64) Place) (Data, error) {
	var disk Joined
	var run Place
	var length int64
	flush := func() {
		switch {
		case run.Lost != "":
			disk.AddFault(length, Lost, run.Lost)
		case run.Offset < 0:
			disk.AddZeros(length)
		default:
			disk.Add(file, run.Offset, length)
		}
	}
	for block := int64(0); block*blockSize < size; block++ {
		if block%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		next := place(block)
		isAlike := next == run && (run.Lost != "" || run.Offset < 0)
		follows := next.Lost == "" && run.Lost == "" && run.Offset >= 0 && next.Offset == run.Offset+length
		if !isAlike && !follows {
			flush()
			run, length = next, 0
		}
		length += min(blockSize, size-block*blockSize)
	}
	flush()
	return &disk, nil
}

// MaxBlocks is how many blocks a virtual disk may have: 64 TiB in those of 32 MiB.
const MaxBlocks = 1 << 21

// ErrTooManyBlocks is the refusal of more.
var ErrTooManyBlocks = &Refusal{"it has more blocks than the limit of 2,097,152", "convert it with qemu-img convert -O raw"}

// Parent is the remedy for a disk that holds only the changes to another.
const Parent = "merge it with its parent (Merge-VHD, on copies) and name the result"
