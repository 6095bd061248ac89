// Package gc holds the machine's values, heap and collector. It is a part of
// the machine, is not offered for import, and may change in any release.
//
// A Value is one word. Objects live in runs of words that hold no Go pointers:
// a nursery, old blocks, and one run for each large object. Allocation never
// collects. When the nursery is full it spills into the old blocks and reports
// that a collection is due; the client calls Collect at its next safe point.
// Between two collections a plain Value therefore stays valid.
//
// A minor collection copies the nursery's survivors into holes of the old
// blocks, or if it would have too much to scan makes the nursery an old block.
// A full one follows a minor one, and has these phases:
//
//	clear     unsets the marks
//	mark      sets a bit for each word that is alive; nothing moves
//	prune     drops what is dead from the weak tables
//	sweep     frees empty blocks; the clear bits of the others are the new holes
//	compact   only if holes are going to waste: moves objects out of the sparsest blocks
//	trim      gives spare blocks back to the system
//
// Each runs in slices, and the heap is sound between any two. So a collection can
// be interrupted, and the next Collect takes it up.
//
// The generation invariant: each old slot that holds a young object is either
// in the remembered set or in an object made since the last collection, unless
// that set has overflowed. Set, SetCar and SetCdr keep it, so a minor collection
// never rescans old data.
package gc
