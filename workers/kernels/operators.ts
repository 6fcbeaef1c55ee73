// Gives v128 the operators of two float64 lanes, so that a kernel reads like its formula.
// The build puts this class in place of the standard library's empty one.
@final
export abstract class V128 {
  @operator('+') static add(a: v128, b: v128): v128 {
    return f64x2.add(a, b);
  }
  @operator('-') static subtract(a: v128, b: v128): v128 {
    return f64x2.sub(a, b);
  }
  @operator('*') static multiply(a: v128, b: v128): v128 {
    return f64x2.mul(a, b);
  }
  @operator('/') static divide(a: v128, b: v128): v128 {
    return f64x2.div(a, b);
  }
  @operator('&') static mask(a: v128, b: v128): v128 {
    return v128.and(a, b);
  }
}
