package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"

	"cifoscope/internal/sample"
)

// An input is a kind of file at any size. It returns a file, and the path that
// commands on whole catalogs get.
type input struct {
	name  string
	write func(dir string, size int64) (file, whole string)
}

// scaling divides each command's processor time on an input by that on a tenth
// of it, as if the sizes were exactly ten to one.
func (b *bench) scaling() {
	const small, rounds = 2 << 20, 3
	commands := []string{"check", "dump", "diff", "report", "terms", "docs"}
	heading("Ten times the input", commands)
	for i, in := range b.inputs() {
		var file, whole [2]string
		var size [2]float64
		dir := filepath.Join(b.dir, fmt.Sprint("scaling", i))
		for n, bytes := range []int64{small, 10 * small} {
			folder := filepath.Join(dir, fmt.Sprint(n))
			b.fail(os.MkdirAll(folder, 0o700))
			file[n], whole[n] = in.write(folder, bytes)
			b.alter(file[n], altered(file[n], dir))
			if info, err := os.Stat(file[n]); err == nil {
				size[n] = float64(info.Size())
			}
		}
		b.row(in.name, commands, func(command string) string {
			if (command == "terms" || command == "docs") && filepath.Ext(file[0]) != ".ci" {
				return ""
			}
			on := func(n int) func() *exec.Cmd {
				return func() *exec.Cmd { return b.cifoscope(arguments(command, file[n], whole[n], dir)...) }
			}
			costs := b.fastest(rounds, on(0), on(1))
			return fmt.Sprintf("%.1f×", costs[1].cpu.Seconds()/costs[0].cpu.Seconds()*10*size[0]/size[1])
		})
		b.fail(os.RemoveAll(dir))
	}
}

// altered names the copy that diff compares a file with. It lies outside the catalog.
func altered(file, scratch string) string {
	return filepath.Join(scratch, filepath.Base(filepath.Dir(file))+"-"+filepath.Base(file))
}

// alter copies a file with one bit flipped in every 50th page.
func (b *bench) alter(from, to string) {
	data, err := os.ReadFile(from)
	for at := sample.PageSize / 2; at < len(data); at += stride {
		data[at] ^= 1
	}
	b.fail(errors.Join(err, os.WriteFile(to, data, 0o600)))
}

const stride = 50 * sample.PageSize

func arguments(command, file, whole, scratch string) []string {
	switch command {
	case "diff":
		return []string{command, file, altered(file, scratch)}
	case "report":
		return []string{command, whole, "-o", filepath.Join(scratch, fmt.Sprint(rand.Uint64(), ".html"))}
	case "dump", "terms":
		return []string{command, file}
	}
	return []string{command, whole}
}

func (b *bench) inputs() []input {
	catalog := func(dir string, size int64) (string, string) {
		b.output(b.cifoscope("sample", dir, "--size", fmt.Sprint(size)))
		return filepath.Join(dir, sample.Master+".ci"), dir
	}
	lone := func(name string, write func(io.Writer, uint64, int64) error) func(string, int64) (string, string) {
		return func(dir string, size int64) (string, string) {
			path := filepath.Join(dir, name)
			b.create(path, func(w io.Writer) error { return write(w, 1, size) })
			return path, path
		}
	}
	damaged := func(in input, remove string) input {
		return input{in.name, func(dir string, size int64) (string, string) {
			file, whole := in.write(dir, size)
			b.overwritePages(file)
			if remove != "" {
				b.fail(os.Remove(filepath.Join(dir, remove)))
			}
			return file, whole
		}}
	}
	return []input{
		{"Sound catalog", catalog},
		damaged(input{"Every 50th page is noise", catalog}, ""),
		damaged(input{"The same, no directory", catalog}, sample.Master+".dir"),
		{"`.ci` of zeros", lone("x.ci", pages(false, false))},
		{"`.ci` of noise", lone("x.ci", pages(true, false))},
		{"The same, sound signatures", lone("x.ci", pages(true, true))},
		{"FIXML", lone("x.xml", sample.FIXMLCollection)},
		{"User upload", lone("x.xml", sample.Upload)},
		{"Aliaser map", lone("x.xml", sample.Aliaser)},
		{"User store", lone("x.bin", sample.UserStore)},
		damaged(input{"The same, damaged", lone("x.bin", sample.UserStore)}, ""),
	}
}

func (b *bench) create(path string, write func(io.Writer) error) {
	file, err := os.Create(path)
	if err == nil {
		w := bufio.NewWriter(file)
		err = errors.Join(write(w), w.Flush(), file.Close())
	}
	b.fail(err)
}

// pages returns a writer of pages that hold no records.
func pages(noise, signed bool) func(io.Writer, uint64, int64) error {
	return func(w io.Writer, _ uint64, size int64) (err error) {
		if signed { // every bit of these is tried as the start of a record
			size /= 8
		}
		rng, page := rand.NewChaCha8([32]byte{}), make([]byte, sample.PageSize)
		for ; size > 0 && err == nil; size -= sample.PageSize {
			if noise {
				_, _ = rng.Read(page) // it never fails
			}
			if signed {
				binary.LittleEndian.PutUint32(page, 1)
				binary.LittleEndian.PutUint32(page[sample.PageSize-4:], 1)
			}
			_, err = w.Write(page)
		}
		return err
	}
}

func (b *bench) overwritePages(path string) {
	data, err := os.ReadFile(path)
	rng := rand.NewChaCha8([32]byte{})
	for at := stride; at+sample.PageSize <= len(data); at += stride {
		_, _ = rng.Read(data[at:][:sample.PageSize]) // it never fails
	}
	b.fail(errors.Join(err, os.WriteFile(path, data, 0o600)))
}
