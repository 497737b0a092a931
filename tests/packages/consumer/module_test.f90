! The Fortran module beyond its example. The point nearest to (1, 2, 3) with x1 + x2 + x3 <= 3 and
! x2 >= -5 is (0, 1, 2), with multipliers 2 and 0.
program module_test
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use zetaopt
  implicit none

  real(dp), parameter :: goal(3) = [1, 2, 3], start(3) = [0.5_dp, 0.25_dp, -1.0_dp]
  real(dp), parameter :: jacobian(3, 2) = reshape([1, 1, 1, 0, 1, 0], [3, 2])
  type(zetaopt_session) :: session

  call solve("dense")
  call solve("sparse")
  call solve("adjoint")
  call solve("adjoint, two solves", 2)
  call go_on_after_an_outage()
  call make_mistakes()
  print "(a)", "all checks passed"
  call session%tell_values(1.0_dp, [1.0_dp])
  print "(a)", "an error without stat did not stop the program"

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print "(4a)", "failed: ", what, "; ", session%error()
    error stop 2
  end subroutine

  ! Maximizes the negated distance.
  subroutine solve(form, solves)
    character(*), intent(in) :: form
    integer, intent(in), optional :: solves
    real(dp) :: x(3), f, g(2), multipliers(2)
    integer :: request
    call session%open(start, 2, name="fortran "//form//"   ", adjoint=form(1:1) == "a", &
                      constraint_lower=[-huge(f), -5.0_dp], constraint_upper=[3.0_dp, huge(f)], &
                      maximize=.true., max_evaluations=500, max_move=0.5_dp, method="adaptive", &
                      objective_name="nearness", variable_names=["a ", "bb", "c "], &
                      constraint_names=["total", "floor"], adjoint_solves=solves)
    do
      request = session%ask(x)
      if (request == zetaopt_done) exit
      if (request == zetaopt_values) then
        if (session%design_number() == 2) then
          call check(maxval(abs(x - start)) <= 0.5_dp, "max_move")
          call session%tell_failure("mesh inverted")
        else
          call session%tell_values(-sum((x - goal)**2), matmul(x, jacobian))
        end if
      else if (form == "dense") then
        call session%tell_jacobian(2*(goal - x), jacobian)
      else if (form == "sparse") then
        call session%tell_sparse_jacobian(2*(goal - x), [1, 4, 5], [3, 1, 2, 2], [real(dp) :: 1, 1, 1, 1])
      else
        if (present(solves)) call check(size(session%weights(), 2) == solves, "the sets of weights")
        call session%tell_products(2*(goal - x), matmul(jacobian, session%weights()))
      end if
    end do
    call session%best(x, f, g, multipliers)
    call check(session%status() == "converged", form//": "//session%message())
    call check(maxval(abs(x - (goal - 1))) < 2e-3_dp, form//": the design")
    call check(abs(f + 3) < 1e-3_dp .and. abs(g(2) - 1) < 2e-3_dp, form//": its values")
    call check(maxval(abs(multipliers - [2, 0])) < 1e-2_dp, form//": the multipliers")
  end subroutine

  subroutine go_on_after_an_outage()
    real(dp) :: x(3)
    integer :: stat
    call session%open(start, name="fortran outage", model="mesh-1")
    call check(session%ask(x) == zetaopt_values, "the start")
    call session%tell_values(sum((x - goal)**2))
    call check(session%ask(x) == zetaopt_derivatives, "its gradient")
    call session%tell_jacobian(2*(x - goal))
    do while (session%ask(x) /= zetaopt_done)
      call session%tell_failure("no licence")
    end do
    call check(session%outage(), "an outage")
    call session%open(start, name="fortran outage", model="mesh-2", stat=stat)
    call expect_error(stat, "another simulation model")
    call session%open(start, name="fortran outage", max_move=0.5_dp, go_on=.true.)
    call check(.not. session%outage(), "going on")
    call check(session%ask(x) == zetaopt_derivatives, "the gradient at the best design")
  end subroutine

  subroutine make_mistakes()
    real(dp) :: x(3), short(2)
    integer :: stat
    call session%open(start, lower=[0.0_dp], stat=stat)
    call expect_error(stat, "lower has 1 elements, but must have 3")
    call session%open(start, method="newton", stat=stat)
    call expect_error(stat, "newton")
    call session%open(start, 2, name="fortran dense", stat=stat)
    call expect_error(stat, "fortran dense")

    call session%open(start, 2)
    call expect_error(session%ask(short, stat), "x has 2 elements")
    call check(session%ask(x) == zetaopt_values, "the first request")
    call session%tell_values(1.0_dp, stat=stat)
    call expect_error(stat, "constraints has 0 elements")
    call session%tell_values(1.0_dp, [-1.0_dp, -1.0_dp], stat)
    call check(stat == 0, "a corrected answer")
    call check(session%ask(x) == zetaopt_derivatives, "the second request")
    call session%tell_jacobian(x, transpose(jacobian), stat)
    call expect_error(stat, "jacobian(:, i) has 2 elements")
  end subroutine

  subroutine expect_error(code, text)
    integer, intent(in) :: code
    character(*), intent(in) :: text
    call check(code == zetaopt_error_invalid, text)
    call check(index(session%error(), text) > 0, text)
  end subroutine
end program
