package windows

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"strconv"
	"time"
)

// RareWord ends the contents of RareDocuments fresh documents of every generated
// database, beyond their summaries, and stands nowhere else.
const (
	RareWord      = "quixotry"
	RareDocuments = 5
)

const (
	documentBytes    = 6500 // what a document adds to the file, on average
	emptyBytes       = 100 << 10
	fewestDocuments  = 60
	smallGenerations = 3
	// A small generation replaces one, and deletes another, of so many documents of the large one.
	changeCycle = 100
)

// Generate writes a database of about size bytes into dir, as [Write] does. One
// generation has most documents; three small ones replace and delete some of those
// and add others; the last hundredth is only in the store. Scratch space of about
// the same size is needed in dir meanwhile.
func Generate(ctx context.Context, dir string, size int64, seed uint64) error {
	total := uint32(max((size-emptyBytes)/documentBytes, fewestDocuments))
	batch := total/100 + 1
	c := corpus{seed: seed, ranks: zipfQuantiles(), large: total - (smallGenerations+1)*batch}
	return create(ctx, dir, 0, func(f *file) {
		f.store(c.documents(total, summaryLength, func(id uint32) (int, bool) {
			replacedIn, deletedIn := c.changes(id)
			return replacedIn, deletedIn == 0
		}))
		f.generation(Generation{Number: 1}, c.documents(c.large, math.MaxInt, func(uint32) (int, bool) { return 0, true }))
		for n := 1; n <= smallGenerations; n++ {
			g := Generation{Number: 1 + n}
			for id := uint32(1); id <= c.large; id++ {
				if replacedIn, deletedIn := c.changes(id); replacedIn == n || deletedIn == n {
					g.Voids = append(g.Voids, Void{Doc: id})
				}
			}
			last := c.large + uint32(n)*batch
			f.generation(g, c.documents(last, math.MaxInt, func(id uint32) (int, bool) {
				replacedIn, _ := c.changes(id)
				return replacedIn, replacedIn == n || id > last-batch
			}))
		}
	})
}

// corpus makes up documents. Nothing is stored: each follows from its id and version.
type corpus struct {
	seed  uint64
	ranks []uint32
	large uint32 // the last id of the large generation
}

func (c corpus) isRare(id uint32) bool {
	step := c.large / RareDocuments
	return id%step == 0 && id/step <= RareDocuments
}

// changes returns the small generations, counted from 1, that replace and delete a document; 0 for none.
func (c corpus) changes(id uint32) (replacedIn, deletedIn int) {
	n := int(id%changeCycle) - 2
	switch {
	case id > c.large || c.isRare(id) || n <= 0 || n > 2*smallGenerations:
		return 0, 0
	case n > smallGenerations:
		return 0, n - smallGenerations
	}
	return n, 0
}

// documents yields the chosen ones up to an id, with their texts cut soon after textBytes.
func (c corpus) documents(last uint32, textBytes int, choose func(id uint32) (version int, ok bool)) iter.Seq[Document] {
	return func(yield func(Document) bool) {
		for id := uint32(1); id <= last; id++ {
			if version, ok := choose(id); ok && !yield(c.document(id, version, textBytes)) {
				return
			}
		}
	}
}

func (c corpus) random(id uint32, purpose int) *rand.Rand {
	return rand.New(rand.NewPCG(c.seed, (uint64(purpose)<<32|uint64(id))*0x9E3779B97F4A7C15))
}

// document makes each twentieth a folder, which holds those that follow. A third of those have contents.
func (c corpus) document(id uint32, version, textBytes int) Document {
	const perFolder, forFolder, forName, forText = 20, 0, 1, 2
	r := c.random((id-1)/perFolder, forFolder)
	path := []byte(`C:\Users\office\` + []string{"Documents", "Desktop", "Downloads", `Documents\Shared files`}[r.IntN(4)])
	for range 1 + r.IntN(3) {
		path = c.appendWord(append(path, '\\'), r)
	}
	path = strconv.AppendUint(path, uint64(id-1)/perFolder, 10)
	d := Document{ID: id, Path: string(path), Folder: id%perFolder == 1 && !c.isRare(id)}

	r = c.random(id, forName)
	d.Created = time.Unix(1_640_995_200+r.Int64N(365*86400), 100*r.Int64N(1e7)).UTC()
	d.Modified = d.Created.Add(time.Duration(r.Int64N(1000))*time.Hour).AddDate(0, version, 0)
	d.Accessed, d.Gathered = d.Modified.Add(time.Hour), d.Modified.Add(time.Minute)
	if d.Folder {
		return d
	}
	name := c.appendWord(append(c.appendWord(nil, r), " _-"[r.IntN(3)]), r)
	d.Path += fmt.Sprintf(`\%s %d`, name, id)
	if id%perFolder%3 != 0 && !c.isRare(id) {
		d.Path += []string{".jpg", ".png", ".lnk", ".zip"}[r.IntN(4)]
		d.Size = r.Int64N(4 << 20)
		return d
	}
	d.Path += []string{".txt", ".docx", ".pdf", ".html"}[r.IntN(4)]
	words := 64<<(id/3%9) + r.IntN(100) // lengths go round, so that a small database has its share of long ones
	if c.isRare(id) {
		words = 1000
	}
	d.Size, d.Text = int64(7*words+version), c.text(c.random(id, forText+version), words, textBytes)
	if c.isRare(id) {
		d.Text += RareWord
	}
	return d
}

func (c corpus) text(r *rand.Rand, words, limit int) string {
	text := make([]byte, 0, min(8*words, limit))
	isFirst := true
	for ; words > 0 && len(text) <= limit; words-- {
		start := len(text)
		text = c.appendWord(text, r)
		if isFirst {
			text[start] -= 'a' - 'A'
		}
		n := r.Uint32() % 512
		isFirst = n < 32
		switch {
		case n < 8:
			text = append(text, ".\r\n"...)
		case n < 32:
			text = append(text, ". "...)
		case n < 56:
			text = append(text, ", "...)
		case n < 62:
			text = append(strconv.AppendInt(append(text, ' '), r.Int64N(4<<r.IntN(14)), 10), ' ')
		case n < 63:
			text = append(text, []string{"-based ", ".txt "}[r.IntN(2)]...)
		default:
			text = append(text, ' ')
		}
	}
	return string(text)
}

const quantiles = 1 << 12

// zipfQuantiles returns the ranks that cut all tokens into equal shares. Frequency falls
// as 1/rank up to a knee and as 1/rank² after it, as it does in real text.
func zipfQuantiles() []uint32 {
	const knee = 8000
	ranks := make([]uint32, quantiles+1)
	for i := range ranks {
		t := math.Pow(knee/2, float64(i)/(quantiles+0.5)-1)
		ranks[i] = uint32(max(0, (float64(t*knee)-2)/(1-t)))
	}
	return ranks
}

var commonWords = []string{"the", "of", "and", "to", "a", "in", "is", "that", "for", "it", "with", "as", "on", "by", "at", "from"}

// appendWord draws a word, and spells its rank in syllables.
func (c corpus) appendWord(text []byte, r *rand.Rand) []byte {
	const consonants, vowels, endings = "bcdfghklmnprstvz", "aeiou", "lnrst"
	n := r.Uint64()
	low, high := uint64(c.ranks[n%quantiles]), uint64(c.ranks[n%quantiles+1])
	rank := int(low + (n>>32)*(high-low)>>32)
	if rank < len(commonWords) {
		return append(text, commonWords[rank]...)
	}
	for rest := rank; rest > 0; rest /= len(consonants) * len(vowels) {
		text = append(text, consonants[rest%len(consonants)], vowels[rest/len(consonants)%len(vowels)])
	}
	return append(text, endings[rank%len(endings)])
}
