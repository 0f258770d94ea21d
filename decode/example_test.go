package decode_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// Open an index with a torn page, check it, and look a term up in spite of it.
func Example() {
	catalog, err := os.MkdirTemp("", "catalog")
	if err != nil {
		log.Panic(err)
	}
	defer func() { _ = os.RemoveAll(catalog) }()
	if err := sample.Demo(catalog); err != nil { // any catalog folder will do
		log.Panic(err)
	}

	ctx := context.Background()
	index, err := decode.Open(ctx, filepath.Join(catalog, "0001000B.ci"), decode.Options{})
	if err != nil {
		log.Panic(err)
	}
	defer func() { _ = index.Close() }()
	fmt.Println(index.Detection().Format.Title)

	for _, finding := range index.Check(ctx, decode.CheckOptions{}).Findings {
		fmt.Println(finding.Rule.Severity, finding.Rule.ID)
	}
	for term, err := range index.Terms(ctx, decode.TermFilter{Prefix: "Verif", Pids: []uint32{1}}) {
		if err != nil {
			log.Panic(err)
		}
		for posting := range term.Postings {
			fmt.Printf("%q is word %d of document %d\n", term.Text, posting.Position, posting.Doc)
		}
	}
	// Output:
	// content index
	// note index.lost
	// error page.signature-mismatch
	// "verified" is word 28 of document 70
}
