package cli

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/decode"
)

// A parsedFlag is a flag whose text a function checks and stores.
type parsedFlag struct {
	kind  string
	parse func(string) error
}

func (f parsedFlag) Set(text string) error { return f.parse(text) }
func (f parsedFlag) Type() string          { return f.kind }
func (parsedFlag) String() string          { return "" }

// addFlag adds a parsed flag, with the words that the shell offers for it.
func addFlag(cmd *cobra.Command, name, kind, usage string, parse func(string) error, choices ...string) {
	cmd.Flags().Var(parsedFlag{kind, parse}, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

// addOpenFlags adds the flags that override what is found or inferred.
func (a *app) addOpenFlags(cmd *cobra.Command) {
	var ids []string
	for _, f := range decode.Formats() {
		ids = append(ids, f.ID)
	}
	addFlag(cmd, "format", "ID", "read a file as this format ('cifoscope explain' lists them)", func(id string) error {
		a.open.Format = id
		if !slices.Contains(ids, id) {
			return errors.New("the formats are " + strings.Join(ids, ", "))
		}
		return nil
	}, ids...)
	addVersionFlag(cmd, "read indexes as this version: 0x52, 0x53 or 0x54", &a.open.IndexVersion, 0x52, 0x53, 0x54)
	addFlag(cmd, "docid-max", "N", "read indexes with this DocIDMax", func(text string) (err error) {
		a.open.DocIDMax, err = parseID(text, 1)
		return err
	})
}

func (a *app) addJSONFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.json, "json", false, "print JSON Lines")
}

func addVersionFlag(cmd *cobra.Command, usage string, version *uint16, known ...uint16) {
	var names []string
	spellings := map[string]uint16{}
	for _, v := range known {
		hex := strconv.FormatUint(uint64(v), 16)
		names = append(names, "0x"+hex)
		spellings["0x"+hex], spellings[hex], spellings[strconv.Itoa(int(v))] = v, v, v
	}
	addFlag(cmd, "index-version", "VERSION", usage, func(text string) error {
		*version = spellings[strings.ToLower(text)]
		if *version == 0 {
			last := len(names) - 1
			return errors.New("the versions are " + strings.Join(names[:last], ", ") + " and " + names[last])
		}
		return nil
	}, names...)
}

// parseID reads a 32-bit number in decimal or, after 0x, in hex.
func parseID(text string, least uint32) (uint32, error) {
	base := 10
	digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x")
	if isHex {
		base = 16
	}
	n, err := strconv.ParseUint(digits, base, 32)
	if err != nil || n < uint64(least) {
		return 0, errors.New("not a number from " + strconv.Itoa(int(least)) + " to 4294967295")
	}
	return uint32(n), nil
}

func addPidFlag(cmd *cobra.Command, pids *[]uint32) {
	addListFlag(cmd, "pid", "only these properties", 0, pids)
}

// addListFlag adds a flag of numbers, which may be repeated or hold a list.
func addListFlag(cmd *cobra.Command, name, usage string, least uint32, numbers *[]uint32) {
	addFlag(cmd, name, "N,...", usage, func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			n, err := parseID(strings.TrimSpace(text), least)
			if err != nil {
				return err
			}
			*numbers = append(*numbers, n)
		}
		return nil
	})
}

// parseSize reads a number of bytes such as 4096, 200M, 1.5G or 64KiB. Units are
// powers of 1024.
func parseSize(text string) (int64, error) {
	text = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I")
	scale := 1.0
	for i, unit := range []string{"K", "M", "G", "T"} {
		if digits, ok := strings.CutSuffix(text, unit); ok {
			text, scale = digits, math.Pow(1024, float64(i+1))
			break
		}
	}
	n, err := strconv.ParseFloat(text, 64)
	n *= scale
	if err != nil || !(1 <= n && n <= 1<<40) {
		return 0, errors.New("not a size from 1 byte to 1T, such as 500K, 200M or 4G")
	}
	return int64(n), nil
}
