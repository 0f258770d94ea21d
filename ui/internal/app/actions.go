package app

import (
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/help"
	"cifoscope/ui/internal/pane/palette"
	"cifoscope/ui/internal/screen/catalog"
	"cifoscope/ui/internal/screen/documents"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/screen/notes"
	"cifoscope/ui/internal/screen/terms"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// everywhere has the actions that the program takes where the screen does not.
var everywhere = []keys.Action{
	keys.Documents, keys.Deleted, keys.Terms, keys.Stats, keys.Access, keys.Notes, keys.Report, keys.Colours, keys.Help, keys.Quit,
}

// here returns the actions that apply, those of the status line first.
func (m *Model) here() (hints []keys.Hint) {
	top := m.sh.Top()
	if top == nil {
		return nil
	}
	var actions []keys.Action
	for _, h := range top.Hints() {
		actions = append(actions, h.Action)
	}
	actions = slices.Concat(actions, top.Actions(), everywhere)
	if m.tour != nil {
		actions = append(actions, keys.Tour)
	}
	for i, a := range actions {
		if a != keys.Down && slices.Index(actions, a) == i {
			hints = append(hints, a.Does(a.Help()))
		}
	}
	return hints
}

func (m *Model) act(action keys.Action) {
	switch running := m.sh.Tasks.Newest(task.Awaited, task.Shown); {
	case action == keys.Quit:
		m.quitting = true
	case action == keys.Colours:
		var name string
		m.theme, name = m.theme.Next(m.best)
		m.sh.Say("Colours: " + name)
	case m.help != nil:
		if !m.help.Key(action) {
			m.help = nil
		}
	case action == keys.Help:
		m.help = &help.Pane{Here: m.here()}
	case m.sh.Top() == nil:
		m.quitting = action == keys.Escape
	case action == keys.Escape && running != nil:
		running.Cancel()
		m.sh.Say("Stopped " + running.Label + ".")
	case action == keys.Palette:
		palette.Open(m.sh, m.here(), m.act)
	case m.tour != nil && m.tour.Key(action):
	case m.sh.Top().Key(action):
	default:
		m.actAnywhere(action)
	}
}

func (m *Model) actAnywhere(action keys.Action) {
	top := m.sh.Top()
	folder, isFolder := top.(*catalog.Screen)
	opened, isFile := top.(*file.Screen)
	switch {
	case action == keys.Documents, action == keys.Deleted:
		r := documents.Request{Path: top.Source()}
		if isFolder {
			r = folder.Documents()
		}
		r.DeletedOnly = action == keys.Deleted
		documents.Open(m.sh, r)
	case action == keys.Terms && isFolder:
		terms.Open(m.sh, folder.Index())
	case action == keys.Terms && isFile:
		terms.Open(m.sh, opened.Index())
	case action == keys.Terms:
		terms.Open(m.sh, top.Source())
	case action == keys.Stats:
		catalog.Stats(m.sh, top.Source())
	case action == keys.Access && isFile && opened.Path() == m.sh.Path:
		catalog.Access(m.sh, filepath.Dir(m.sh.Path))
	case action == keys.Access:
		catalog.Access(m.sh, m.sh.Path)
	case action == keys.Notes:
		notes.Open(m.sh)
	case action == keys.Report:
		notes.Report(m.sh)
	case action == keys.Carve && isFile:
		catalog.Carve(m.sh, opened.Path())
	case action == keys.Repair:
		m.sh.Say("Go to the list of a catalog's files to see what can be repaired in it.")
	case action == keys.Tour, m.tour == nil && (action == keys.NextLesson || action == keys.PrevLesson):
		m.sh.Say("The tour runs on the built-in sample: start cifoscope with no path.")
	case action == keys.None:
		m.sh.Say("That key does nothing; " + keys.Palette.Label() + " lists what can be done here.")
	case action == keys.Note:
		// The letters of the note would else be taken for commands.
		m.sh.Ask(shell.Prompt{
			Label:   "No note",
			Warning: "There is nothing here to note. Open a file or a document first.",
			Done:    func(string, int) {},
		})
	case !action.Moves() && action != keys.Escape:
		m.sh.Say(action.Label() + " (" + action.Help() + ") does not apply here; " + keys.Palette.Label() + " lists what does.")
	}
}

// link gives the screens their ways to each other.
func (m *Model) link() {
	m.sh.OpenDocument = func(path string, id uint32) {
		documents.Open(m.sh, documents.Request{Path: path, Only: &decode.Ref{ID: id}})
	}
	m.sh.OpenSpan = func(path string, span annotate.Span, isRange bool) {
		place := search.AtSpan(span)
		if isRange {
			place = search.AtRange(span)
		}
		file.Open(m.sh, file.Request{Path: path, Lookup: file.At(place)})
	}
}
