package cli

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/ui/internal/names"
	"cifoscope/ui/internal/property"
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
	a.addPropertiesFlag(cmd)
	cmd.PreRunE = func(*cobra.Command, []string) error { return cmp.Or(a.readProperties(), a.readNames()) }
}

// A propertiesFile is the names of pids, with those that --properties gives.
type propertiesFile struct {
	property.Names
	path string
}

func (a *app) addPropertiesFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.properties.path, "properties", "", "a CSV `FILE` of pid,name, with names for the properties")
	cmd.PreRunE = func(*cobra.Command, []string) error { return a.readProperties() }
}

func (a *app) readProperties() error {
	p := &a.properties
	if p.path == "" {
		return nil
	}
	file, err := os.Open(p.path)
	if err != nil {
		return err
	}
	defer release(file)
	if p.Table, err = names.Properties(file); err != nil {
		return fmt.Errorf("cannot take names of properties from %s: %s", p.path, reason(err))
	}
	return nil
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
