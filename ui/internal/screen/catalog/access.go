package catalog

import (
	"context"
	"errors"
	"strings"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/screen/menu"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

// Access asks for a user of FAST Search, and shows what the files in and below a path say of them.
func Access(sh *shell.Shell, path string) {
	sh.Ask(shell.Prompt{Label: "Access of", Hint: "a user's id; more names or SIDs after a semicolon", Done: func(text string, _ int) {
		var names []string
		for name := range strings.SplitSeq(text, ";") {
			if strings.TrimSpace(name) != "" {
				names = append(names, strings.TrimSpace(name))
			}
		}
		if names != nil {
			menu.Open(sh, path, "working out the access", func(ctx context.Context) (menu.Page, error) { return accessPage(ctx, sh, names, path) })
		}
	}})
}

func accessPage(ctx context.Context, sh *shell.Shell, names []string, path string) (menu.Page, error) {
	const mostRows = 20_000
	page := menu.Page{Title: "Access of " + strings.Join(names, "; ")}
	for r, err := range decode.Access(ctx, names, []string{path}, page.Tell) {
		if err != nil {
			return page, err
		}
		if len(page.Rows) == mostRows {
			page.Notes = append([]string{"There are more rows; 'cifoscope access' prints them all."}, page.Notes...)
			break
		}
		what, text := label.Access(r)
		row := menu.Row{Line: canvas.Styled(what+" ", theme.Accent.Bold()).Add(text, theme.Text.Plain()), Detail: text}
		if r.File != "" {
			row.Does = "the document"
			row.Open = func() { file.Open(sh, file.Request{Path: r.File, Lookup: file.At(search.AtStart(r.Offset << 3))}) }
		}
		page.Rows = append(page.Rows, row)
	}
	if page.Rows == nil && page.Notes == nil {
		return page, errors.New("no group, alias or document was found in what was searched")
	}
	return page, nil
}
