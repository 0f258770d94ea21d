// Package sample writes the files that cifoscope reads: whole full-text
// catalogs, FAST Search files and a few older relatives. They serve the demo,
// the tests and the benchmarks.
//
// The package shares no code with the decoders, so that a misreading on one
// side shows as a disagreement with the other.
//
// [Write] makes a catalog of any size from a seed, and [Demo] makes the small
// readable one that is built into the program. [BitWriter] and [Storage] are
// the pieces beneath them, for tests that need an odd file.
package sample
