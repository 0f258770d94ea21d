// Package campaign has only tests. They do every kind of damage to every kind of
// file of sample catalogs and search databases, and hold what the library then says
// against what was written. docs/damage.md gives the method and the results.
package campaign
