#include "textflag.h"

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
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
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

	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, 32(DI)(AX*8)
	VMOVUPD Y2, 64(DI)(AX*8)
	VMOVUPD Y3, 96(DI)(AX*8)
	ADDQ    $16, AX
	JMP     block

done:
	VZEROUPPER
	RET
