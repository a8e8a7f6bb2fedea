package pickle

// LoadTorch decodes the pickle inside a file of torch.save. Whatever class or function it names is never called:
// each use becomes an Object, which the caller may pass over.
func LoadTorch(content []byte) (*Value, error) { return load(content, true) }

// Name is the package and the name of a class, or of what made an Object, such as "torch._rebuild_tensor_v2".
func (v *Value) Name() string {
	if v.Kind != Object && v.Kind != global {
		return ""
	}
	return string(v.Text)
}

// State is what an object's attributes were set from. It is empty if there was none.
func (v *Value) State() *Value {
	if v.state == nil {
		return &Value{}
	}
	return v.state
}

// IsArray reports whether v is a numpy array.
func (v *Value) IsArray() bool { return v.Kind == ndarray }
