// Package noquery keeps the program from asking the terminal for its colours
// when it starts. Import it for its effect.
//
// Bubble Tea asks while it is initialised, and waits five seconds for a terminal
// that does not answer, unless lipgloss has been told the answer. Packages whose
// imports are ready are initialised in the order of their paths, so this one,
// which must import nothing that Bubble Tea does not, comes first.
package noquery

import "github.com/charmbracelet/lipgloss"

func init() { lipgloss.SetHasDarkBackground(true) }
