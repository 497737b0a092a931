// The types of element. One file holds each, with the variants that differ only in a detail.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENTS_TYPES_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENTS_TYPES_H_

#include "client/couplers/solid/element.h"

namespace zetaopt::solid {

ReferenceElement Tet4();
ReferenceElement Tet10();
ReferenceElement Hex8();
ReferenceElement Hex8Reduced();
ReferenceElement Hex8Wilson();
ReferenceElement Hex8Taylor();
ReferenceElement Hex20();
ReferenceElement Hex20Reduced();
ReferenceElement Wedge6();
ReferenceElement Wedge6Full();
ReferenceElement Wedge15();
ReferenceElement Wedge15Full();

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENTS_TYPES_H_
