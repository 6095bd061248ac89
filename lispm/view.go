package lispm

import (
	"hash/maphash"
	"iter"
	"reflect"
	"unsafe"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/builtin/access"
)

// Live is a Go value that goes into Lisp without being copied. See View and Bind.
type Live struct {
	value any
	bound bool
}

// View lets scripts read a struct, map, slice or array, or a pointer to one, in place
// with ref and the rest of (lispm data). Nothing that is reached through it can be
// assigned or invoked. Clones share it, and Go must not change it while a script reads it.
//
// A field's name is its lisp tag, else its json tag, else its name in Lisp style;
// "-" in either tag hides it.
func View(value any) Live { return Live{value: value} }

// Bind is View, and also lets scripts assign with ref-set!, and call exported
// methods with invoke, on the value and on all that they reach through it.
func Bind(value any) Live { return Live{value: value, bound: true} }

// view is the resource for a place that has parts. It implements access.View and data.Alias.
type view struct {
	place
	m *Machine
}

func (v *view) Release()           {}
func (*view) IsPassive()           {}
func (v *view) Clone() gc.Resource { return &view{place: v.place} }
func (v *view) adopt(m *Machine)   { v.m = m }

func (v *view) String() string {
	if v.bound {
		return "#<bound " + v.t.t.String() + ">"
	}
	return "#<view " + v.t.t.String() + ">"
}

// identity tells apart what places refer to.
type identity struct {
	t       *goType
	address unsafe.Pointer
	length  int
}

func (v *view) identity() identity {
	switch {
	case v.t.kind == reflect.Map && !v.value.CanAddr(), v.t.kind == reflect.Map && !v.pointed:
		return identity{v.t, v.value.UnsafePointer(), 0}
	case v.value.CanAddr():
		return identity{v.t, v.value.Addr().UnsafePointer(), -1}
	case v.t.kind == reflect.Slice:
		return identity{v.t, v.value.UnsafePointer(), v.value.Len()}
	}
	return identity{v.t, unsafe.Pointer(v), 0} // a copy, which is only itself
}

func (v *view) SameAs(other gc.Resource) bool {
	w, ok := other.(*view)
	return ok && v.identity() == w.identity()
}

// identitySeed keeps addresses from scripts.
var identitySeed = maphash.MakeSeed()

func (v *view) Hash() uint64 { return maphash.Comparable(identitySeed, v.identity()) }

func (m *Machine) liveValue(live Live) (gc.Value, *mismatch) {
	value := reflect.ValueOf(live.value)
	if !value.IsValid() {
		return gc.False, nil
	}
	if m.lastViewed == nil || m.lastViewed.t != value.Type() {
		m.lastViewed = typeOf(value.Type())
	}
	word, wrong := m.valueAt(place{value: value, t: m.lastViewed, bound: live.bound})
	if word == access.Absent {
		word = gc.False
	}
	return word, wrong
}

// fail raises a mismatch, if there is one, in the name of the running builtin.
func (v *view) fail(wrong *mismatch, key gc.Value) {
	if core := v.m.core; wrong != nil {
		if key != gc.Unbound {
			wrong.in("key %s of %s", v.m.brief(key), v)
		}
		wrong.raise(core, core.ProcedureName(core.Callee))
	}
}

// Follow makes a handle only for the last place that it gets to.
func (v *view) Follow(keys []gc.Value) (gc.Value, int) {
	if word, ok := v.plainField(keys[0]); ok {
		return word, 1
	}
	m, p, used := v.m, v.place, 0
	for ; used < len(keys) && m.step(&p, keys[used]); used++ {
		if word, hasParts, wrong := m.openPlace(&p); !hasParts {
			if wrong != nil {
				v.fail(wrong, keys[used])
			}
			return word, used + 1
		}
	}
	if used == 0 {
		return gc.False, 0
	}
	return m.core.NewHandle(&view{p, m}), used
}

// plainField is the short way to the commonest part: a boolean, number or string in a struct that has an address.
func (v *view) plainField(key gc.Value) (gc.Value, bool) {
	if v.t.kind != reflect.Struct || !v.value.CanAddr() {
		return gc.False, false
	}
	f := v.t.viewFields().find(key)
	if f == nil || len(f.index) > 1 || !v.m.isPlain(f.t) {
		return gc.False, false
	}
	return v.m.loadPlain(f.t.kind, unsafe.Add(unsafe.Pointer(v.value.UnsafeAddr()), f.source.Offset))
}

func (v *view) Len() int {
	if v.t.kind == reflect.Struct {
		return len(v.t.viewFields().fields)
	}
	return v.value.Len()
}

func (v *view) IsOpaque() bool { return v.t.opaque }

func (v *view) IsSequence() bool { return v.t.kind == reflect.Slice || v.t.kind == reflect.Array }

func (v *view) Keys() iter.Seq[gc.Value] {
	return func(yield func(gc.Value) bool) {
		v.each(func(key gc.Value, _ reflect.Value, _ *goType) bool { return yield(key) })
	}
}

func (v *view) Parts() iter.Seq2[gc.Value, gc.Value] {
	return func(yield func(key, part gc.Value) bool) {
		v.each(func(key gc.Value, value reflect.Value, t *goType) bool {
			part, wrong := v.m.valueAt(place{value: value, t: t, bound: v.bound})
			v.fail(wrong, key)
			return yield(key, part)
		})
	}
}

// each visits the parts in the order of a copy, until visit returns false.
func (v *view) each(visit func(key gc.Value, value reflect.Value, t *goType) bool) {
	core := v.m.core
	switch v.t.kind {
	case reflect.Struct:
		fields := v.t.viewFields().fields
		core.WorkItems(len(fields))
		for i := range fields {
			f := &fields[i]
			if value, found := f.in(v.value); found && v.shows(f) && !visit(core.Intern(f.name), value, f.t) {
				return
			}
		}
	case reflect.Map:
		keyType := v.t.key()
		for _, entry := range v.m.sortedEntries(v.value) {
			key, wrong := v.m.valueAt(place{value: entry.key, t: keyType})
			if v.fail(wrong, gc.Unbound); key == access.Absent {
				key = gc.False
			}
			if core.Work(1); !visit(key, entry.value, v.t.elem()) {
				return
			}
		}
	default:
		for i := 0; i < v.value.Len() && visit(gc.Fixnum(i), v.value.Index(i), v.t.elem()); i++ {
			core.Work(1)
		}
	}
}
