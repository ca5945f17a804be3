package expr

// FuncID returns the identity of a built-in function on the air.
func FuncID(f *Func) uint32 { return f.id }
