! The Fortran 2008 interface of zetaopt, over the C interface. Compile zetaopt_c.f90 and this file
! with your program, and link with -lzetaopt.
!
! Indices count from 1, and every array's size is checked. A procedure with a `stat` argument sets
! it to 0 or to a negative zetaopt_error_* code, and then error() says why. Without `stat`, a
! failure stops the program with that message.
module zetaopt
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use zetaopt_c
  implicit none
  private

  ! What ask() returns, and its errors.
  integer, parameter, public :: zetaopt_done = 0, zetaopt_values = 1, zetaopt_derivatives = 2
  integer, parameter, public :: zetaopt_error_invalid = -1, zetaopt_error_unreachable = -2, &
                                zetaopt_error_denied = -3, zetaopt_error_other = -4

  type, public :: zetaopt_session
    private
    type(c_ptr) :: handle = c_null_ptr
    integer :: n = 0, m = 0
    character(:), allocatable :: last_error
  contains
    procedure :: open => open_session
    procedure :: close => close_session
    procedure :: ask, design_number, weights
    procedure :: tell_values, tell_jacobian, tell_sparse_jacobian, tell_products, tell_failure
    procedure :: best, evaluations, status, outage, message, error
    procedure, private :: report, has_size, set_number, set_text
  end type

contains

  ! Creates the session, or resumes the one of that name. A constraint is g <= 0 unless limits are
  ! given. What is not said of the connection comes from the ZETAOPT_* environment variables.
  ! With go_on, a run that has ended or whose limits, bounds or options have changed continues from
  ! its best design. A session with another `model`, a fingerprint of the simulation, is refused.
  subroutine open_session(self, start, constraints, name, lower, upper, constraint_lower, &
                          constraint_upper, maximize, adjoint, method, max_evaluations, max_move, &
                          tolerance, equality_tolerance, zeta, step, keep_every, objective_name, &
                          variable_names, constraint_names, server, token_file, ca_file, &
                          cert_file, key_file, stat, go_on, model, adjoint_solves)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), intent(in) :: start(:)
    integer, intent(in), optional :: constraints, max_evaluations, keep_every, adjoint_solves
    real(c_double), intent(in), optional :: lower(:), upper(:)
    real(c_double), intent(in), optional :: constraint_lower(:), constraint_upper(:)
    logical, intent(in), optional :: maximize, adjoint, go_on
    real(c_double), intent(in), optional :: max_move, tolerance, equality_tolerance, zeta, step
    character(*), intent(in), optional :: name, method, objective_name, model
    character(*), intent(in), optional :: variable_names(:), constraint_names(:)
    character(*), intent(in), optional :: server, token_file, ca_file, cert_file, key_file
    integer, intent(out), optional :: stat
    real(c_double), allocatable :: low(:), high(:)
    integer(c_int64_t) :: i
    ! The C interface keeps a failure to describe the problem, and returns it from zetaopt_open.
    integer :: kept

    call self%close()
    self%n = size(start)
    self%m = 0
    if (present(constraints)) self%m = constraints
    self%handle = c_new(int(self%n, c_int64_t), start, int(self%m, c_int64_t))

    if (.not. read_range("lower", lower, "upper", upper, self%n)) return
    kept = c_set_bounds(self%handle, low, high)
    if (present(constraint_lower) .or. present(constraint_upper)) then
      if (.not. read_range("constraint_lower", constraint_lower, "constraint_upper", &
                           constraint_upper, self%m)) return
      kept = c_set_limits(self%handle, low, high)
    end if
    if (present(variable_names)) then
      if (.not. self%has_size("variable_names", size(variable_names), self%n, stat)) return
      do i = 1, self%n
        kept = c_name_variable(self%handle, i - 1, to_c(variable_names(i)))
      end do
    end if
    if (present(constraint_names)) then
      if (.not. self%has_size("constraint_names", size(constraint_names), self%m, stat)) return
      do i = 1, self%m
        kept = c_name_constraint(self%handle, i - 1, to_c(constraint_names(i)))
      end do
    end if

    if (present(maximize)) call self%set_number(option_maximize, from_logical(maximize))
    if (present(adjoint)) call self%set_number(option_adjoint, from_logical(adjoint))
    if (present(go_on)) call self%set_number(option_go_on, from_logical(go_on))
    if (present(max_evaluations)) then
      call self%set_number(option_max_evaluations, real(max_evaluations, c_double))
    end if
    if (present(adjoint_solves)) then
      call self%set_number(option_adjoint_solves, real(adjoint_solves, c_double))
    end if
    if (present(keep_every)) call self%set_number(option_keep_every, real(keep_every, c_double))
    call self%set_number(option_max_move, max_move)
    call self%set_number(option_tolerance, tolerance)
    call self%set_number(option_equality_tolerance, equality_tolerance)
    call self%set_number(option_zeta, zeta)
    call self%set_number(option_step, step)
    call self%set_text(option_method, method)
    call self%set_text(option_objective_name, objective_name)
    call self%set_text(option_model, model)
    call self%set_text(option_server, server)
    call self%set_text(option_token_file, token_file)
    call self%set_text(option_ca_file, ca_file)
    call self%set_text(option_cert_file, cert_file)
    call self%set_text(option_key_file, key_file)

    if (present(name)) then
      call self%report(c_open(self%handle, to_c(name)), stat)
    else
      call self%report(c_open(self%handle, to_c("")), stat)
    end if

  contains

    ! Fills `low` and `high`. An end that is absent, or is huge(), is infinite.
    logical function read_range(low_name, given_low, high_name, given_high, count) result(ok)
      use, intrinsic :: ieee_arithmetic, only: ieee_positive_inf, ieee_value
      character(*), intent(in) :: low_name, high_name
      real(c_double), intent(in), optional :: given_low(:), given_high(:)
      integer, intent(in) :: count
      real(c_double) :: infinity

      infinity = ieee_value(1.0_c_double, ieee_positive_inf)
      low = spread(-infinity, 1, max(count, 0))
      high = -low
      ok = .true.
      if (present(given_low)) then
        ok = self%has_size(low_name, size(given_low), count, stat)
        if (ok) low = merge(low, given_low, given_low <= -huge(given_low))
      end if
      if (ok .and. present(given_high)) then
        ok = self%has_size(high_name, size(given_high), count, stat)
        if (ok) high = merge(high, given_high, given_high >= huge(given_high))
      end if
    end function
  end subroutine

  ! Leaves the session on the server, to be resumed.
  subroutine close_session(self)
    class(zetaopt_session), intent(inout) :: self
    call c_free(self%handle)
    self%handle = c_null_ptr
  end subroutine

  ! zetaopt_values or zetaopt_derivatives, with the design in x; or zetaopt_done.
  integer function ask(self, x, stat) result(request)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), intent(inout) :: x(:)
    integer, intent(out), optional :: stat
    request = zetaopt_error_invalid
    if (.not. self%has_size("x", size(x), self%n, stat)) return
    request = c_ask(self%handle, x)
    call self%report(min(request, 0), stat)
  end function

  ! The number of the design that was asked about, from 1.
  integer function design_number(self)
    class(zetaopt_session), intent(in) :: self
    design_number = int(c_design_number(self%handle))
  end function

  ! Adjoint form: w(i, k) is the weight of constraint i in set k.
  function weights(self) result(w)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), allocatable :: w(:, :)
    integer(c_int) :: k
    allocate (w(self%m, c_weight_sets(self%handle)))
    do k = 1, size(w, 2)
      call self%report(c_weights(self%handle, k - 1, w(:, k)))
    end do
  end function

  subroutine tell_values(self, objective, constraints, stat)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), intent(in) :: objective
    real(c_double), intent(in), optional :: constraints(:)
    integer, intent(out), optional :: stat
    if (present(constraints)) then
      if (.not. self%has_size("constraints", size(constraints), self%m, stat)) return
      call self%report(c_tell_values(self%handle, objective, constraints), stat)
    else if (self%has_size("constraints", 0, self%m, stat)) then
      call self%report(c_tell_values(self%handle, objective, [real(c_double) ::]), stat)
    end if
  end subroutine

  ! jacobian(:, i) is the gradient of constraint i.
  subroutine tell_jacobian(self, gradient, jacobian, stat)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), intent(in) :: gradient(:)
    real(c_double), intent(in), optional :: jacobian(:, :)
    integer, intent(out), optional :: stat
    if (.not. self%has_size("gradient", size(gradient), self%n, stat)) return
    if (present(jacobian)) then
      if (.not. self%has_size("jacobian(:, i)", size(jacobian, 1), self%n, stat)) return
      if (.not. self%has_size("jacobian(j, :)", size(jacobian, 2), self%m, stat)) return
      call self%report(c_tell_jacobian(self%handle, gradient, jacobian), stat)
    else if (self%has_size("jacobian", 0, self%m, stat)) then
      call self%report(c_tell_jacobian(self%handle, gradient, [real(c_double) ::]), stat)
    end if
  end subroutine

  ! The gradient of constraint i is at starts(i) to starts(i + 1) - 1 in variables and values.
  subroutine tell_sparse_jacobian(self, gradient, starts, variables, values, stat)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), intent(in) :: gradient(:), values(:)
    integer, intent(in) :: starts(:), variables(:)
    integer, intent(out), optional :: stat
    if (.not. self%has_size("gradient", size(gradient), self%n, stat)) return
    if (.not. self%has_size("starts", size(starts), self%m + 1, stat)) return
    if (.not. self%has_size("variables", size(variables), starts(self%m + 1) - 1, stat)) return
    if (.not. self%has_size("values", size(values), size(variables), stat)) return
    call self%report(c_tell_sparse_jacobian(self%handle, gradient, int(starts - 1, c_int64_t), &
                                            int(variables - 1, c_int32_t), values), stat)
  end subroutine

  ! products(:, k) is the sum over i of w(i, k) times the gradient of constraint i.
  subroutine tell_products(self, gradient, products, stat)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), intent(in) :: gradient(:), products(:, :)
    integer, intent(out), optional :: stat
    integer :: sets
    sets = c_weight_sets(self%handle)
    if (.not. self%has_size("gradient", size(gradient), self%n, stat)) return
    if (.not. self%has_size("products(:, k)", size(products, 1), self%n, stat)) return
    if (.not. self%has_size("products(j, :)", size(products, 2), sets, stat)) return
    call self%report(c_tell_products(self%handle, gradient, products), stat)
  end subroutine

  ! The simulation failed; the optimizer backs off.
  subroutine tell_failure(self, reason, stat)
    class(zetaopt_session), intent(inout) :: self
    character(*), intent(in) :: reason
    integer, intent(out), optional :: stat
    call self%report(c_tell_failure(self%handle, to_c(reason)), stat)
  end subroutine

  ! The best design so far.
  subroutine best(self, x, objective, constraints, multipliers, stat)
    class(zetaopt_session), intent(inout) :: self
    real(c_double), intent(inout) :: x(:)
    real(c_double), intent(out), optional :: objective, constraints(:), multipliers(:)
    integer, intent(out), optional :: stat
    real(c_double), allocatable :: g(:), lambda(:)
    real(c_double) :: f
    integer :: code
    if (.not. self%has_size("x", size(x), self%n, stat)) return
    if (present(constraints)) then
      if (.not. self%has_size("constraints", size(constraints), self%m, stat)) return
    end if
    if (present(multipliers)) then
      if (.not. self%has_size("multipliers", size(multipliers), self%m, stat)) return
    end if
    allocate (g(self%m), lambda(self%m))
    code = c_best(self%handle, x, f, g, lambda)
    call self%report(code, stat)
    if (code /= 0) return
    if (present(objective)) objective = f
    if (present(constraints)) constraints = g
    if (present(multipliers)) multipliers = lambda
  end subroutine

  integer function evaluations(self)
    class(zetaopt_session), intent(in) :: self
    evaluations = int(c_evaluations(self%handle))
  end function

  ! "running", "converged", "infeasible", "stalled", "limit" or "cancelled".
  function status(self)
    class(zetaopt_session), intent(in) :: self
    character(:), allocatable :: status
    status = from_c(c_status(self%handle))
  end function

  ! Whether the run is stalled by failures in a row. Opening it again tries them anew.
  logical function outage(self)
    class(zetaopt_session), intent(in) :: self
    outage = c_outage(self%handle) /= 0
  end function

  ! Why the run stopped, and what to try.
  function message(self)
    class(zetaopt_session), intent(in) :: self
    character(:), allocatable :: message
    message = from_c(c_message(self%handle))
  end function

  ! What went wrong in the last call that failed.
  function error(self)
    class(zetaopt_session), intent(in) :: self
    character(:), allocatable :: error
    error = ""
    if (allocated(self%last_error)) error = self%last_error
  end function

  subroutine report(self, code, stat, text)
    class(zetaopt_session), intent(inout) :: self
    integer, intent(in) :: code
    integer, intent(out), optional :: stat
    character(*), intent(in), optional :: text
    if (present(stat)) stat = code
    if (code == 0) return
    if (present(text)) then
      self%last_error = text
    else
      self%last_error = from_c(c_error(self%handle))
    end if
    if (present(stat)) return
    write (error_unit, "(2a)") "zetaopt: ", self%last_error
    flush (error_unit)
    error stop 1
  end subroutine

  logical function has_size(self, name, actual, expected, stat)
    class(zetaopt_session), intent(inout) :: self
    character(*), intent(in) :: name
    integer, intent(in) :: actual, expected
    integer, intent(out), optional :: stat
    character(128) :: text
    has_size = actual == expected
    if (has_size) return
    write (text, "(2a, i0, a, i0)") name, " has ", actual, " elements, but must have ", expected
    call self%report(zetaopt_error_invalid, stat, trim(text))
  end function

  subroutine set_number(self, option, value)
    class(zetaopt_session), intent(inout) :: self
    integer(c_int), intent(in) :: option
    real(c_double), intent(in), optional :: value
    integer :: kept
    if (present(value)) kept = c_set_number(self%handle, option, value)
  end subroutine

  subroutine set_text(self, option, value)
    class(zetaopt_session), intent(inout) :: self
    integer(c_int), intent(in) :: option
    character(*), intent(in), optional :: value
    integer :: kept
    if (present(value)) kept = c_set_text(self%handle, option, to_c(value))
  end subroutine
end module
