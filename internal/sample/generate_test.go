package sample

import "testing"

func TestEveryPositionHoldsOneWord(t *testing.T) {
	o, _ := Options{Seed: 3, Size: 60 << 10}.settled()
	w := &catalog{Options: o, ctx: t.Context()}
	if err := w.generate(); err != nil {
		t.Fatal(err)
	}
	type place struct {
		property int
		doc      uint32
		position uint16
	}
	for name, c := range map[string]contents{"master": w.master, "shadow": w.shadow, "merged": merged{w.master, w.shadow}} {
		taken := map[place]bool{}
		for p := range c.lists() {
			for i, doc := range p.docs {
				positions := make([]uint16, p.counts[i])
				length := p.positions(i, positions)
				for _, position := range positions {
					at := place{p.property, doc, position}
					if taken[at] || position < 1 || position > length || length != c.length(p.property, doc) {
						t.Fatalf("%s: %+v is taken or outside 1 to %d", name, at, length)
					}
					taken[at] = true
				}
			}
		}
		if want := measure(c).all.tokens; uint64(len(taken)) != want {
			t.Errorf("%s: %d of %d positions hold a word", name, len(taken), want)
		}
	}
}
