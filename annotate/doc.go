// Package annotate is the vocabulary for saying things about the bits of a
// file. It knows no file format and no terminal.
//
// A [Field] is declared once and says what a kind of value means. A [Node] is
// one occurrence of a field, and its [Span] names the very bits that hold it.
// Nodes form a lazy tree in which every bit of the file belongs to exactly one
// leaf. A [Rule] is declared once too, and a [Finding] is one place that breaks
// it: damage is a result, never a Go error.
//
// Text in nodes and findings may come from the file. Escape it before it
// reaches a terminal or a page.
package annotate
