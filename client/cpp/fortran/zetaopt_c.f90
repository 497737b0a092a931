! zetaopt.h as Fortran sees it. Programs use the module zetaopt, which is built on this one.
module zetaopt_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: option_maximize = 1, option_adjoint = 2, &
                               option_max_evaluations = 3, option_max_move = 4, &
                               option_tolerance = 5, option_equality_tolerance = 6, &
                               option_zeta = 7, option_step = 8, option_keep_every = 9, &
                               option_go_on = 13, option_adjoint_solves = 14
  integer(c_int), parameter :: option_method = 101, option_objective_name = 102, &
                               option_server = 103, option_token_file = 105, &
                               option_ca_file = 106, option_cert_file = 107, &
                               option_key_file = 108, option_model = 109

  interface
    type(c_ptr) function c_new(n, start, m) bind(c, name="zetaopt_new")
      import
      integer(c_int64_t), value :: n, m
      real(c_double), intent(in) :: start(*)
    end function

    subroutine c_free(session) bind(c, name="zetaopt_free")
      import
      type(c_ptr), value :: session
    end subroutine

    integer(c_int) function c_set_bounds(session, lower, upper) bind(c, name="zetaopt_set_bounds")
      import
      type(c_ptr), value :: session
      real(c_double), intent(in) :: lower(*), upper(*)
    end function

    integer(c_int) function c_set_limits(session, lower, upper) bind(c, name="zetaopt_set_limits")
      import
      type(c_ptr), value :: session
      real(c_double), intent(in) :: lower(*), upper(*)
    end function

    integer(c_int) function c_set_number(session, option, value) bind(c, name="zetaopt_set_number")
      import
      type(c_ptr), value :: session
      integer(c_int), value :: option
      real(c_double), value :: value
    end function

    integer(c_int) function c_set_text(session, option, value) bind(c, name="zetaopt_set_text")
      import
      type(c_ptr), value :: session
      integer(c_int), value :: option
      character(kind=c_char), intent(in) :: value(*)
    end function

    integer(c_int) function c_name_variable(session, index, name) &
        bind(c, name="zetaopt_name_variable")
      import
      type(c_ptr), value :: session
      integer(c_int64_t), value :: index
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int) function c_name_constraint(session, index, name) &
        bind(c, name="zetaopt_name_constraint")
      import
      type(c_ptr), value :: session
      integer(c_int64_t), value :: index
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int) function c_open(session, name) bind(c, name="zetaopt_open")
      import
      type(c_ptr), value :: session
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int) function c_ask(session, x) bind(c, name="zetaopt_ask")
      import
      type(c_ptr), value :: session
      real(c_double), intent(inout) :: x(*)
    end function

    integer(c_int64_t) function c_design_number(session) bind(c, name="zetaopt_design_number")
      import
      type(c_ptr), value :: session
    end function

    integer(c_int) function c_weight_sets(session) bind(c, name="zetaopt_weight_sets")
      import
      type(c_ptr), value :: session
    end function

    integer(c_int) function c_weights(session, k, weights) bind(c, name="zetaopt_weights")
      import
      type(c_ptr), value :: session
      integer(c_int), value :: k
      real(c_double), intent(out) :: weights(*)
    end function

    integer(c_int) function c_tell_values(session, objective, constraints) &
        bind(c, name="zetaopt_tell_values")
      import
      type(c_ptr), value :: session
      real(c_double), value :: objective
      real(c_double), intent(in) :: constraints(*)
    end function

    integer(c_int) function c_tell_jacobian(session, gradient, jacobian) &
        bind(c, name="zetaopt_tell_jacobian")
      import
      type(c_ptr), value :: session
      real(c_double), intent(in) :: gradient(*), jacobian(*)
    end function

    integer(c_int) function c_tell_sparse_jacobian(session, gradient, starts, columns, values) &
        bind(c, name="zetaopt_tell_sparse_jacobian")
      import
      type(c_ptr), value :: session
      real(c_double), intent(in) :: gradient(*), values(*)
      integer(c_int64_t), intent(in) :: starts(*)
      integer(c_int32_t), intent(in) :: columns(*)
    end function

    integer(c_int) function c_tell_products(session, gradient, products) &
        bind(c, name="zetaopt_tell_products")
      import
      type(c_ptr), value :: session
      real(c_double), intent(in) :: gradient(*), products(*)
    end function

    integer(c_int) function c_tell_failure(session, reason) bind(c, name="zetaopt_tell_failure")
      import
      type(c_ptr), value :: session
      character(kind=c_char), intent(in) :: reason(*)
    end function

    integer(c_int) function c_best(session, x, objective, constraints, multipliers) &
        bind(c, name="zetaopt_best")
      import
      type(c_ptr), value :: session
      real(c_double), intent(inout) :: x(*), objective, constraints(*), multipliers(*)
    end function

    integer(c_int64_t) function c_evaluations(session) bind(c, name="zetaopt_evaluations")
      import
      type(c_ptr), value :: session
    end function

    integer(c_int) function c_outage(session) bind(c, name="zetaopt_outage")
      import
      type(c_ptr), value :: session
    end function

    type(c_ptr) function c_status(session) bind(c, name="zetaopt_status")
      import
      type(c_ptr), value :: session
    end function

    type(c_ptr) function c_message(session) bind(c, name="zetaopt_message")
      import
      type(c_ptr), value :: session
    end function

    type(c_ptr) function c_error(session) bind(c, name="zetaopt_error")
      import
      type(c_ptr), value :: session
    end function

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  pure function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text)//c_null_char
  end function

  function from_c(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: characters(:)
    call c_f_pointer(pointer, characters, [c_strlen(pointer)])
    allocate (character(size(characters)) :: text)
    if (len(text) > 0) text = transfer(characters, text)
  end function

  pure real(c_double) function from_logical(value)
    logical, intent(in) :: value
    from_logical = merge(1, 0, value)
  end function
end module
