package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/ui/internal/names"
)

// A namesFile is the table that --names gives. Its Of works without the flag too.
type namesFile struct {
	*names.Table
	path    string
	columns names.Columns
}

// addNamesFlags adds --names, whose file is read before the command runs.
func (a *app) addNamesFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.names.path, "names", "",
		"a CSV or JSON Lines `FILE` with names for document ids, exported from the property store")
	cmd.Flags().StringVar(&a.names.columns.ID, "id-column", "", "the `TITLE` of the ids in that file (default: WorkId or DocID)")
	cmd.Flags().StringVar(&a.names.columns.Name, "name-column", "", "the `TITLE` of the names in that file (default: a path or URL)")
	cmd.PreRunE = func(*cobra.Command, []string) error { return a.readNames() }
}

func (a *app) readNames() error {
	n := &a.names
	if n.path == "" {
		if n.columns != (names.Columns{}) {
			return usagef("--id-column and --name-column need --names FILE")
		}
		return nil
	}
	file, err := os.Open(n.path)
	if err != nil {
		return err
	}
	defer release(file)
	if n.Table, err = names.Read(file, n.columns); err != nil {
		return fmt.Errorf("cannot take names from %s: %s", n.path, reason(err))
	}
	for _, note := range n.Notes {
		a.say("%s: %s", n.path, note)
	}
	return nil
}

// joinTo makes a request name its documents, if there is a table.
func (n *namesFile) joinTo(r *decode.Request) {
	if n.Table != nil {
		r.Names, r.Dates = n.Of, n.DatesOf
	}
}
