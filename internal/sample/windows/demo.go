package windows

import (
	"maps"
	"slices"
	"strings"
	"time"

	"cifoscope/internal/sample"
)

// Documents of the demo. Their ids are those of [sample.DemoCorpus].
const (
	DemoDeleted  = sample.DemoDeleted  // on the harbour warehouse; the second generation voids it
	DemoReplaced = sample.DemoReplaced // the second generation has it again
	DemoRenamed  = 27                  // the third generation has only its new names
	DemoUnknown  = 36                  // gone from the store, and not voided yet
	DemoLong     = 51                  // goes far beyond its summary
	DemoNumbers  = 20                  // has numbers, a date, a time, file names and a long path
	DemoFolder   = 1
)

const (
	demoHome = `C:\Users\office\Documents`
	demoNote = "Tape-rotation log\r\nVersion 1.0 of backup.exe failed on 21.03.2023 at 14:12, with error 007 in hal.dll. " +
		"It didn't lose any of the 1500 files.\r\nThe list is in " +
		`C:\Users\office\Documents\Backups\Weekly\Offsite\Checked\restore_test-12.txt` + " and uses UTF-8."
)

// DemoTable is the table of the keys of the Demo's oldest generation.
const DemoTable = "SystemIndex_1_DATA_8"

// Demo returns a small database of office documents in three generations, with a document in every state.
func Demo() Database {
	old, recent := demoDocuments(sample.Master, 0), demoDocuments(sample.Shadow, 90)
	first, second, third := Generation{Number: 8}, Generation{Number: 9}, Generation{Number: 10}

	long, numbers := old[DemoLong], old[DemoNumbers]
	for _, id := range []uint32{1, 52, 53, 56, 57, 61, 62, 64, 67} {
		long.Text += "\r\n\r\n" + old[id].Text
	}
	numbers.Text += "\r\n" + demoNote
	long.Size, numbers.Size = int64(len(long.Text)), int64(len(numbers.Text))
	folder := old[DemoFolder]
	folder.Path, folder.Text, folder.Size, folder.Folder = demoHome, "", 0, true
	old[DemoLong], old[DemoNumbers], old[DemoFolder] = long, numbers, folder

	store := map[uint32]Document{}
	add := func(g *Generation, from map[uint32]Document, ids ...uint32) {
		for _, id := range ids {
			g.Documents = append(g.Documents, from[id])
			store[id] = from[id]
		}
	}
	remove := func(g *Generation, id uint32) {
		g.Voids = append(g.Voids, Void{Doc: id})
		delete(store, id)
	}
	add(&first, old, DemoFolder, 2, 3, 4, 5, 6, 7, 8, DemoReplaced, 10, 11, 12, 15, 16, DemoDeleted)
	add(&first, old, DemoNumbers, DemoRenamed, 31, DemoUnknown, 43, DemoLong)
	remove(&second, DemoReplaced)
	remove(&second, DemoDeleted)
	remove(&second, 31)
	add(&second, recent, DemoReplaced, 69, 70, 71)
	remove(&third, 43)
	remove(&third, 70)
	revised := recent[70]
	revised.Text += "\r\nThe roof comes first."
	revised.Size = int64(len(revised.Text))
	revised.Modified = revised.Modified.AddDate(0, 0, 7)
	revised.Accessed, revised.Gathered = revised.Modified, revised.Modified.Add(time.Minute)
	recent[70] = revised
	add(&third, recent, 70, 72, 73)

	renamed := old[DemoRenamed]
	renamed.Path = demoHome + `\archive\Old papers\misc-03.txt`
	store[DemoRenamed] = renamed
	renamed.Pids = []uint16{PidFileName, PidURL, PidFolderPath, PidNameDisplay, PidPath}
	third.Documents = append(third.Documents, renamed)
	for _, pid := range renamed.Pids {
		third.Voids = append(third.Voids, Void{DemoRenamed, pid})
	}

	delete(store, DemoUnknown)
	add(new(Generation), recent, 74, 75, 76)
	return Database{Generations: []Generation{first, second, third}, Store: slices.Collect(byID(slices.Collect(maps.Values(store))))}
}

// demoDocuments returns the documents of one component of the corpus as text files, dated from a day of 2023 on.
func demoDocuments(component string, day int) map[uint32]Document {
	docs := map[uint32]Document{}
	for _, t := range sample.DemoCorpus() {
		if t.Component != component {
			continue
		}
		d := docs[t.Doc]
		switch t.Pid {
		case sample.PidBody:
			d.Text += t.Original
		case sample.PidTitle:
			d.Text = t.Original + "\r\n" + d.Text
			d.Path = demoHome + `\` + strings.ReplaceAll(t.Original, ":", " -") + ".txt"
		}
		d.ID, d.Size = t.Doc, int64(len(d.Text))
		d.Created = time.Date(2023, time.January, 2+int(t.Doc), 9, int(t.Doc), 0, 0, time.UTC)
		d.Modified = d.Created.Add(3*time.Hour).AddDate(0, 0, day)
		d.Accessed, d.Gathered = d.Modified.Add(time.Hour), d.Modified.Add(time.Minute)
		docs[t.Doc] = d
	}
	return docs
}
