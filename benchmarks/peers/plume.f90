! The Riemann solvers and source terms that PyClaw needs for the scaled plume equations.
! Every wave moves upward, so the whole jump in the flux goes to the cell above each face.
! The shape factor S is in the common block, as is Clawpack's custom.

! Roe's waves, for the classic solver's limiters.
subroutine roe(maxmx, meqn, mwaves, maux, mbc, mx, ql, qr, auxl, auxr, wave, s, amdq, apdq)
  implicit none
  integer, intent(in) :: maxmx, meqn, mwaves, maux, mbc, mx
  real(8), intent(in) :: ql(3, maxmx + 2*mbc), qr(3, maxmx + 2*mbc), auxl(*), auxr(*)
  real(8), intent(out) :: wave(3, 3, maxmx + 2*mbc), s(3, maxmx + 2*mbc)
  real(8), intent(out) :: amdq(3, maxmx + 2*mbc), apdq(3, maxmx + 2*mbc)
  real(8) :: shape_factor
  common /cparam/ shape_factor
  real(8) :: spread, mean, weight, u, h, da, dq, slow, fast, in_slow, in_contact, in_fast
  integer :: i

  spread = sqrt(shape_factor*(shape_factor - 1))
  amdq = 0
  wave(:, :, 1) = 0
  s(:, 1) = 0
  apdq(:, 1) = 0
  do i = 2, mx + 2*mbc
    ! Averages of q/a and g/a, weighted by the square root of a.
    mean = sqrt(qr(1, i - 1)*ql(1, i))
    weight = 1/(mean*(qr(1, i - 1) + 2*mean + ql(1, i)))
    u = weight*(qr(2, i - 1)*(ql(1, i) + mean) + ql(2, i)*(qr(1, i - 1) + mean))
    h = weight*(qr(3, i - 1)*(ql(1, i) + mean) + ql(3, i)*(qr(1, i - 1) + mean))
    slow = (shape_factor - spread)*u
    fast = (shape_factor + spread)*u
    da = ql(1, i) - qr(1, i - 1)
    dq = ql(2, i) - qr(2, i - 1)
    in_fast = (dq - slow*da)/(fast - slow)
    in_slow = da - in_fast
    in_contact = ql(3, i) - qr(3, i - 1) - h*da
    wave(1, 1, i) = in_slow
    wave(2, 1, i) = in_slow*slow
    wave(3, 1, i) = in_slow*h
    wave(1, 2, i) = 0
    wave(2, 2, i) = 0
    wave(3, 2, i) = in_contact
    wave(1, 3, i) = in_fast
    wave(2, 3, i) = in_fast*fast
    wave(3, 3, i) = in_fast*h
    s(1, i) = 4d0/3*slow
    s(2, i) = 4d0/3*u
    s(3, i) = 4d0/3*fast
    apdq(1, i) = 4d0/3*dq
    apdq(2, i) = 4d0/3*shape_factor*u*(2*dq - u*da)
    apdq(3, i) = 4d0/3*(h*dq + u*in_contact)
  end do
end subroutine

! SharpClaw reconstructs the components, so it needs only the jump in the flux and one speed.
subroutine jump(maxmx, meqn, mwaves, maux, mbc, mx, ql, qr, auxl, auxr, wave, s, amdq, apdq)
  implicit none
  integer, intent(in) :: maxmx, meqn, mwaves, maux, mbc, mx
  real(8), intent(in) :: ql(3, maxmx + 2*mbc), qr(3, maxmx + 2*mbc), auxl(*), auxr(*), wave(*)
  real(8), intent(out) :: s(maxmx + 2*mbc), amdq(3, maxmx + 2*mbc), apdq(3, maxmx + 2*mbc)
  real(8) :: shape_factor
  common /cparam/ shape_factor
  real(8) :: fast, below, above
  integer :: i

  fast = 4d0/3*(shape_factor + sqrt(shape_factor*(shape_factor - 1)))
  amdq = 0
  do i = 2, mx + 2*mbc
    below = qr(2, i - 1)/qr(1, i - 1)
    above = ql(2, i)/ql(1, i)
    s(i) = fast*max(below, above)
    apdq(1, i) = 4d0/3*(ql(2, i) - qr(2, i - 1))
    apdq(2, i) = 4d0/3*shape_factor*(ql(2, i)*above - qr(2, i - 1)*below)
    apdq(3, i) = 4d0/3*(ql(3, i)*above - qr(3, i - 1)*below)
  end do
end subroutine

! dt times the source terms, for SharpClaw.
subroutine source_increment(n, q, inverse_x, dt, change)
  implicit none
  integer, intent(in) :: n
  real(8), intent(in) :: q(3, n), inverse_x(n), dt
  real(8), intent(out) :: change(3, n)
  real(8) :: shape_factor
  common /cparam/ shape_factor
  real(8) :: entraining
  integer :: i

  do i = 1, n
    entraining = q(2, i)/sqrt(q(1, i))
    change(1, i) = 5d0/3*dt*inverse_x(i)*(entraining - q(2, i))
    change(2, i) = 4d0/3*shape_factor*dt*inverse_x(i)*(q(3, i) - entraining**2)
    change(3, i) = 0
  end do
end subroutine

! A step of the source terms alone by the midpoint rule, for the classic solver's splitting.
subroutine source_step(n, q, inverse_x, dt)
  implicit none
  integer, intent(in) :: n
  real(8), intent(inout) :: q(3, n)
  real(8), intent(in) :: inverse_x(n), dt
  real(8) :: shape_factor
  common /cparam/ shape_factor
  ! The terms are stiff in the cells next to x = 0, which therefore take shorter steps.
  integer, parameter :: stiff = 4, parts = 4
  integer :: part

  do part = 1, parts
    call midpoint(1, stiff, dt/parts)
  end do
  call midpoint(stiff + 1, n, dt)

contains

  subroutine midpoint(first, last, length)
    integer, intent(in) :: first, last
    real(8), intent(in) :: length
    real(8) :: widening, forcing, entraining, area, flux
    integer :: i

    do i = first, last
      widening = 5d0/3*length*inverse_x(i)
      forcing = 4d0/3*shape_factor*length*inverse_x(i)
      entraining = q(2, i)/sqrt(q(1, i))
      area = q(1, i) + widening/2*(entraining - q(2, i))
      flux = q(2, i) + forcing/2*(q(3, i) - entraining**2)
      entraining = flux/sqrt(area)
      q(1, i) = q(1, i) + widening*(entraining - flux)
      q(2, i) = q(2, i) + forcing*(q(3, i) - entraining**2)
    end do
  end subroutine
end subroutine
