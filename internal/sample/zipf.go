package sample

import "math"

// zipf says how often each word occurs in a component. Frequency falls as
// 1/rank up to a knee and as 1/rank² after it, as it does in real text, so
// about half of all words occur once.
type zipf struct {
	documents  int
	words      int
	knee       float64
	properties []property
}

// property is one text property of the made-up documents.
type property struct {
	pid    uint32
	length float64 // the mean, in tokens
	burst  float64 // the mean count of a rare word in a document that has it
}

// newZipf returns the model of documents whose first property has the given mean length.
func newZipf(documents int, length float64, anchor bool) zipf {
	z := zipf{documents: documents, properties: []property{
		{PidBody, length, 1.25}, {PidTitle, min(4, length/4), 1.02}, {PidName, min(1.5, length/8), 1.01},
	}}
	if anchor {
		z.properties = []property{{PidAnchor, length, 1.25}}
	}
	total := length * float64(documents)
	z.knee = 8 + 2*math.Pow(total, 0.45)
	z.words = 16 + int(2*math.Sqrt(total*z.knee/z.harmonic()))
	return z
}

func (z zipf) harmonic() float64 { return math.Log(z.knee / 1.5) }

// shares returns the function from a word's rank to its share of all tokens.
func (z zipf) shares() func(rank float64) float64 {
	scale := z.knee / z.harmonic()
	return func(rank float64) float64 { return scale / ((rank + 2) * (z.knee + rank)) }
}

// spread returns the chance that a document has a word of some share, and its mean count there.
func (p property) spread(share float64) (chance, count float64) {
	mean := float64(share * p.length)
	return mean / (mean + p.burst), mean + p.burst
}

// fitZipf returns a model whose content index has about size bytes.
func fitZipf(size int64, documents int, o Options) zipf {
	low, high := 0.25, 1e6
	for range 24 {
		if middle := math.Sqrt(low * high); newZipf(documents, middle, o.Anchor).bits(o) < float64(size)*PageBits/PageSize {
			low = middle
		} else {
			high = middle
		}
	}
	return newZipf(documents, low, o.Anchor)
}

// bits estimates the length of the content index.
func (z zipf) bits(o Options) float64 {
	documents, share := float64(z.documents), z.shares()
	boundaries := 2.0
	if o.Version == 0x52 {
		boundaries = 1
	}
	if o.Version == ServerVersion {
		boundaries = 1.3 // stands for the records of property values
	}
	sum := boundaries * documents * 11 * float64(len(z.properties)+1)
	for rank := 0; rank < z.words; {
		n := min(1+rank/16, z.words-rank) // neighbours are alike, so take them in groups
		for i, p := range z.properties {
			chance, count := p.spread(share(float64(rank) + float64(n-1)/2))
			docs := chance * documents
			present, head := -math.Expm1(-docs), 60.0
			if i == 0 {
				docs, present, head = docs+1-present, 1, 130
			}
			record := present*head + docs*entryBits(docs/present/documents, count, p.length)
			if o.Version == ServerVersion { // a shorter length, and no skips of either kind
				record -= docs * (3.6 + 29*math.Pow(1-1/count, occSkipFrom-1))
			} else if o.Version < 0x54 && hasSBRI(int(docs), z.documents) {
				record += float64(sbriCount(int(docs))) * (14 + math.Log2(documents/float64(sbriCount(int(docs)))))
			}
			if o.Version == 0x54 && !o.Anchor && i == 0 && isRanked(int(docs), z.documents) {
				record += documents + 500
			}
			sum += float64(n) * record
		}
		rank += n
	}
	return sum
}

// entryBits estimates the length of one document's entry.
func entryBits(chance, count, length float64) float64 {
	gapOver := func(gap float64) float64 { return math.Pow(max(0, 1-gap/length), count) }
	position := 8 + 3*gapOver(128) + 4*gapOver(512) + 5*gapOver(4096)
	long := math.Pow(1-1/count, occSkipFrom-1)
	id, skips := 2.1-math.Log2(chance), 0.6
	return id + skips + 7 + 4 + 29*long + count*position
}
