#include "textflag.h"

// The wide routines keep 16 sums in Y0 to Y3.
#define CLEAR16 VXORPD Y0, Y0, Y0; VXORPD Y1, Y1, Y1; VXORPD Y2, Y2, Y2; VXORPD Y3, Y3, Y3
#define STORE16(to) VMOVUPD Y0, to; VMOVUPD Y1, 32 to; VMOVUPD Y2, 64 to; VMOVUPD Y3, 96 to

// func hasFMA() bool
TEXT ·hasFMA(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)
	MOVL $1, AX
	XORL CX, CX
	CPUID
	ANDL $0x18001000, CX // FMA, OSXSAVE and AVX
	CMPL CX, $0x18001000
	JNE  done
	XORL CX, CX
	XGETBV
	ANDL $6, AX          // the system saves the wide registers
	CMPL AX, $6
	SETEQ ret+0(FP)

done:
	RET

// func combineFMA(out, weights []float64, vectors [][]float64)
TEXT ·combineFMA(SB), NOSPLIT, $0-72
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), R8
	MOVQ weights_base+24(FP), SI
	MOVQ vectors_len+56(FP), R9
	XORQ AX, AX // the first of the 16 entries in hand

block:
	CMPQ   AX, R8
	JGE    done
	CLEAR16
	MOVQ   vectors_base+48(FP), BX
	XORQ   CX, CX // the vector in hand

vector:
	MOVQ         (BX), DX
	LEAQ         (DX)(AX*8), DX
	VBROADCASTSD (SI)(CX*8), Y4
	VFMADD231PD  (DX), Y4, Y0
	VFMADD231PD  32(DX), Y4, Y1
	VFMADD231PD  64(DX), Y4, Y2
	VFMADD231PD  96(DX), Y4, Y3
	ADDQ         $24, BX
	INCQ         CX
	CMPQ         CX, R9
	JLT          vector

	STORE16((DI)(AX*8))
	ADDQ    $16, AX
	JMP     block

done:
	VZEROUPPER
	RET

// FOUR adds to four sums their terms at an offset from the weights in R10 and the values in DX.
#define FOUR(offset, sums) VMOVUPD offset(R10), Y4; VFMADD231PD offset(DX), Y4, sums

// func weighFMA(out []float64, weights, vectors [][]float64)
TEXT ·weighFMA(SB), NOSPLIT, $0-72
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), R8
	XORQ AX, AX // the first of the 16 entries in hand

block:
	CMPQ   AX, R8
	JGE    done
	CLEAR16
	MOVQ   weights_base+24(FP), SI
	MOVQ   vectors_base+48(FP), BX
	MOVQ   vectors_len+56(FP), CX

vector:
	MOVQ (BX), DX
	MOVQ (SI), R10
	LEAQ (DX)(AX*8), DX
	LEAQ (R10)(AX*8), R10
	FOUR(0, Y0)
	FOUR(32, Y1)
	FOUR(64, Y2)
	FOUR(96, Y3)
	ADDQ $24, BX
	ADDQ $24, SI
	DECQ CX
	JNZ  vector

	STORE16((DI)(AX*8))
	ADDQ    $16, AX
	JMP     block

done:
	VZEROUPPER
	RET

// func multiplyFMA(out, x, entries []float64)
TEXT ·multiplyFMA(SB), NOSPLIT, $0-72
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), R8
	MOVQ x_base+24(FP), SI
	MOVQ x_len+32(FP), R9
	MOVQ entries_base+48(FP), DX

panel:
	SUBQ   $16, R8
	JLT    done
	CLEAR16
	XORQ   CX, CX // the column in hand

column:
	VBROADCASTSD (SI)(CX*8), Y4
	VFMADD231PD  (DX), Y4, Y0
	VFMADD231PD  32(DX), Y4, Y1
	VFMADD231PD  64(DX), Y4, Y2
	VFMADD231PD  96(DX), Y4, Y3
	ADDQ         $128, DX
	INCQ         CX
	CMPQ         CX, R9
	JLT          column

	STORE16((DI))
	ADDQ    $128, DI
	JMP     panel

done:
	VZEROUPPER
	RET

// TERM adds to a sum the term whose place and weight are at two addresses.
#define TERM(place, weight, sum) MOVL place, AX; VMOVSD weight, X4; VFMADD231SD (DI)(AX*8), X4, sum

// STORE writes a sum to the place at an address.
#define STORE(sum, place) MOVL place, AX; VMOVSD sum, (DI)(AX*8)

// func gatherFMA(r []float64, to, from []uint32, weights []float64, terms int)
TEXT ·gatherFMA(SB), NOSPLIT, $0-104
	MOVQ r_base+0(FP), DI
	MOVQ to_base+24(FP), R8
	MOVQ to_len+32(FP), R9
	MOVQ from_base+48(FP), BX
	MOVQ weights_base+72(FP), SI
	MOVQ terms+96(FP), R10 // where the second sum starts,
	LEAQ (R10)(R10*1), R11 // the third,
	LEAQ (R10)(R10*2), R12 // and the fourth

sums:
	SUBQ   $4, R9
	JLT    done
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3
	MOVQ   R10, CX

term:
	TERM((BX), (SI), X0)
	TERM((BX)(R10*4), (SI)(R10*8), X1)
	TERM((BX)(R11*4), (SI)(R11*8), X2)
	TERM((BX)(R12*4), (SI)(R12*8), X3)
	ADDQ $4, BX
	ADDQ $8, SI
	DECQ CX
	JNZ  term

	STORE(X0, (R8))
	STORE(X1, 4(R8))
	STORE(X2, 8(R8))
	STORE(X3, 12(R8))
	ADDQ $16, R8
	LEAQ (BX)(R12*4), BX
	LEAQ (SI)(R12*8), SI
	JMP  sums

done:
	RET
