// Package decode reads the files of Microsoft's full-text catalogs ([MS-CIFO])
// and FAST Search's FIXML and authorization files ([MS-FSFIXML], [MS-FSSADFF]).
//
// [Open] detects a file's format and gives its lazy tree of annotated fields,
// its findings and, for an index, its terms. [OpenCatalog] does the same for a
// folder, and adds the rules between files. [Check] verifies whole trees of
// catalogs, and [Read] lists, searches and rebuilds the documents in them.
//
// Files are only ever read. Damage is a result: it comes as findings, and
// decoding goes on past it. An error means that a file could not be read, or
// that the context was cancelled. Long work reports to the context's
// [annotate.Progress].
//
// Every string that comes from a file is hostile. Escape it before it reaches
// a terminal or a page.
package decode
