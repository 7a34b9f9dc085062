package charts

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"strconv"
)

// asNumber gives a cell that holds a number of any type, or a pointer to one, as a float32, float64, complex64,
// complex128 or *big.Int. A type of one's own that has a String method is text.
func asNumber(cell any) (any, bool) {
	value := reflect.ValueOf(cell)
	if value.Kind() == reflect.Pointer && value.IsNil() {
		return nil, false
	}
	switch v := cell.(type) {
	case float64, float32, complex128, complex64, *big.Int:
		return v, true
	case *big.Rat:
		if v.IsInt() {
			return v.Num(), true
		}
		nearest, _ := v.Float64()
		return nearest, true
	case *big.Float:
		nearest, _ := v.Float64()
		return nearest, true
	case json.Number:
		if whole, ok := new(big.Int).SetString(v.String(), 10); ok {
			return whole, true
		}
		nearest, err := v.Float64()
		return nearest, err == nil
	case fmt.Stringer, error:
		return nil, false
	}

	switch value = reflect.Indirect(value); {
	case value.CanInt():
		return big.NewInt(value.Int()), true
	case value.CanUint():
		return new(big.Int).SetUint64(value.Uint()), true
	case value.Kind() == reflect.Float32:
		return float32(value.Float()), true
	case value.CanFloat():
		return value.Float(), true
	case value.Kind() == reflect.Complex64:
		return complex64(value.Complex()), true
	case value.CanComplex():
		return value.Complex(), true
	}
	return nil, false
}

func isNumber(cell any) bool {
	_, ok := asNumber(cell)
	return ok
}

// roundedNumber writes a result of asNumber for reading.
func roundedNumber(number any) string {
	switch v := number.(type) {
	case float64:
		return plainNumber(v)
	case float32:
		return plainNumber(float64(v))
	case complex128:
		return formatComplex(v)
	case complex64:
		return formatComplex(complex128(v))
	}
	return fmt.Sprint(number)
}

// exactNumber writes a result of asNumber with the fewest digits that read back as the same value.
func exactNumber(number any) string {
	exact := func(z complex128, bits int) string {
		switch {
		case imag(z) != 0:
			return strconv.FormatComplex(z, 'g', -1, 2*bits)
		case math.IsNaN(real(z)):
			return ""
		}
		return strconv.FormatFloat(real(z), 'g', -1, bits)
	}
	switch v := number.(type) {
	case float64:
		return exact(complex(v, 0), 64)
	case float32:
		return exact(complex(float64(v), 0), 32)
	case complex128:
		return exact(v, 64)
	case complex64:
		return exact(complex128(v), 32)
	}
	return fmt.Sprint(number)
}
