! Trivar's user element for Abaqus/Standard: linear elasticity and
! steady conduction on a rational Bezier element of any degree, in two
! or three dimensions (Scott et al. 2011; Lai et al. 2016).
!
! The nodes are control points. Their weights, and each element's
! extraction operator, come from the file JOB.bezier in the job's
! folder. The properties are
!   elasticity   E, nu, density; in the plane also the thickness, and
!                1 for plane stress or 0 for plane strain
!   conduction   k; in the plane also the thickness

      module trivar_spline
      implicit none
      integer, parameter :: dp = kind(1d0)

      type bezier_element
        integer :: degrees(3), gauss_points(3)
        integer, allocatable :: nodes(:), rows(:)
        ! The coefficient of convection on each side.
        real(dp) :: films(6) = 0
      end type

      type operator_row
        real(dp), allocatable :: coefficients(:)
      end type

      ! The points of a rule on [0, 1], with their weights.
      type rule
        real(dp), allocatable :: points(:), weights(:)
      end type

      ! Filled once, before any thread calls the element.
      integer, save :: directions
      real(dp), allocatable, save :: node_weights(:)
      type(operator_row), allocatable, save :: operator_rows(:)
      type(bezier_element), allocatable, save :: elements(:)

      contains

      ! Unit 7 is the job's message file.
      subroutine give_up(cause)
      character(*), intent(in) :: cause
      write (7, '(2a)') ' ***ERROR: Trivar element: ', cause
      call xit
      end subroutine

      subroutine load_spline(path)
      character(*), intent(in) :: path
      ! Abaqus leaves the units above 100 to users.
      integer, parameter :: file = 117
      character(16) :: tag
      integer :: status, version, count, at, element, side
      integer :: node_count, row_count, element_count, film_count
      real(dp) :: film

      open (file, file=path, status='old', action='read', iostat=status)
      if (status /= 0) call give_up('cannot open ' // path)
      read (file, *, err=9, end=9) tag, version
      if (tag /= 'TRIVAR-BEZIER' .or. version /= 1) go to 9
      read (file, *, err=9, end=9) directions, node_count, row_count,
     &  element_count, film_count
      allocate (node_weights(node_count), operator_rows(row_count))
      allocate (elements(element_count))
      read (file, *, err=9, end=9) node_weights
      do at = 1, row_count
        read (file, *, err=9, end=9) count
        allocate (operator_rows(at)%coefficients(count))
        read (file, *, err=9, end=9) operator_rows(at)%coefficients
      end do
      do at = 1, element_count
        elements(at)%degrees = 0
        elements(at)%gauss_points = 1
        read (file, *, err=9, end=9) count,
     &    elements(at)%degrees(:directions),
     &    elements(at)%gauss_points(:directions)
        allocate (elements(at)%nodes(count), elements(at)%rows(count))
        read (file, *, err=9, end=9) elements(at)%nodes
        read (file, *, err=9, end=9) elements(at)%rows
      end do
      do at = 1, film_count
        read (file, *, err=9, end=9) element, side, film
        elements(element)%films(side) =
     &    elements(element)%films(side) + film
      end do
      close (file)
      return
    9 call give_up(path // ' is damaged. Export it again.')
      end subroutine

      ! Newton's method on the Legendre polynomial.
      function gauss_rule(count) result(gauss)
      integer, intent(in) :: count
      type(rule) :: gauss
      integer, parameter :: newton_steps = 8
      real(dp) :: x, value, before, older, slope
      integer :: at, step, degree

      allocate (gauss%points(count), gauss%weights(count))
      do at = 1, count
        x = cos(acos(-1d0) * (at - 0.25d0) / (count + 0.5d0))
        do step = 1, newton_steps
          value = 1
          before = 0
          do degree = 1, count
            older = before
            before = value
            value = ((2 * degree - 1) * x * before
     &        - (degree - 1) * older) / degree
          end do
          slope = count * (x * value - before) / (x * x - 1)
          x = x - value / slope
        end do
        gauss%points(at) = (1 - x) / 2
        gauss%weights(at) = 1 / ((1 - x * x) * slope * slope)
      end do
      end function

      ! The Bernstein polynomials at t in column 1, their slopes in 2.
      function bernstein(degree, t) result(table)
      integer, intent(in) :: degree
      real(dp), intent(in) :: t
      real(dp) :: table(degree + 1, 2), lower(degree + 1)
      integer :: level

      table = 0
      table(1, 1) = 1
      do level = 1, degree
        lower = eoshift(table(:, 1), -1)
        table(:, 2) = level * (lower - table(:, 1))
        table(:, 1) = t * lower + (1 - t) * table(:, 1)
      end do
      end function

      ! The Bernstein products in column 0, and their derivative along
      ! each direction in its column. The first direction runs fastest.
      function bernstein_products(degrees, local) result(products)
      integer, intent(in) :: degrees(3)
      real(dp), intent(in) :: local(3)
      real(dp) :: products(product(degrees + 1), 0:3)
      real(dp) :: u(degrees(1) + 1, 2), v(degrees(2) + 1, 2)
      real(dp) :: w(degrees(3) + 1, 2)
      integer :: j, k, first, last

      u = bernstein(degrees(1), local(1))
      v = bernstein(degrees(2), local(2))
      w = bernstein(degrees(3), local(3))
      last = 0
      do k = 1, size(w, 1)
        do j = 1, size(v, 1)
          first = last + 1
          last = last + size(u, 1)
          products(first:last, 0) = u(:, 1) * v(j, 1) * w(k, 1)
          products(first:last, 1) = u(:, 2) * v(j, 1) * w(k, 1)
          products(first:last, 2) = u(:, 1) * v(j, 2) * w(k, 1)
          products(first:last, 3) = u(:, 1) * v(j, 1) * w(k, 2)
        end do
      end do
      end function

      ! R = w C B / W in column 0, and its local derivatives in the
      ! others (Scott et al. 2011, equations 39 and 40).
      function rational_basis(element, local) result(basis)
      type(bezier_element), intent(in) :: element
      real(dp), intent(in) :: local(3)
      real(dp) :: basis(size(element%nodes), 0:3), totals(0:3)
      real(dp) :: products(product(element%degrees + 1), 0:3)
      integer :: a, along

      products = bernstein_products(element%degrees, local)
      do a = 1, size(element%nodes)
        basis(a, :) = node_weights(element%nodes(a)) * matmul(
     &    operator_rows(element%rows(a))%coefficients, products)
      end do
      totals = sum(basis, 1)
      basis = basis / totals(0)
      do along = 1, 3
        basis(:, along) = basis(:, along)
     &    - basis(:, 0) * totals(along) / totals(0)
      end do
      end function

      function cross(a, b)
      real(dp), intent(in) :: a(3), b(3)
      real(dp) :: cross(3)
      cross = cshift(a, 1) * cshift(b, 2) - cshift(a, 2) * cshift(b, 1)
      end function

      ! The functions and their gradients at the Gauss points of an
      ! element (side 0) or of one of its sides, and the volume or
      ! area that each point stands for.
      subroutine tabulate(element, coords, side, values, gradients,
     &  measures)
      type(bezier_element), intent(in) :: element
      real(dp), intent(in) :: coords(:, :)
      integer, intent(in) :: side
      real(dp), allocatable, intent(out) :: values(:, :), measures(:)
      real(dp), allocatable, intent(out) :: gradients(:, :, :)
      type(rule) :: rules(3)
      real(dp) :: basis(size(element%nodes), 0:3), local(3), weight
      real(dp) :: net(directions, size(element%nodes))
      real(dp) :: tangents(3, 3), cofactors(3, 3), jacobian
      integer :: counts(3), point, along, rest, at, held

      held = (side + 1) / 2
      counts = element%gauss_points
      if (held > 0) counts(held) = 1
      do along = 1, 3
        rules(along) = gauss_rule(counts(along))
      end do
      if (held > 0) rules(held)%points = mod(side + 1, 2)
      ! Working from one node keeps the digits of a model that is far
      ! from the origin.
      net = coords(:directions, :)
     &  - spread(coords(:directions, 1), 2, size(net, 2))
      allocate (measures(product(counts)))
      allocate (values(size(net, 2), size(measures)))
      allocate (gradients(size(net, 2), size(measures), directions))

      do point = 1, size(measures)
        rest = point - 1
        weight = 1
        do along = 1, 3
          at = mod(rest, counts(along)) + 1
          rest = rest / counts(along)
          local(along) = rules(along)%points(at)
          weight = weight * rules(along)%weights(at)
        end do
        basis = rational_basis(element, local)
        tangents = 0
        tangents(3, 3) = 1
        tangents(:directions, :directions) =
     &    matmul(net, basis(:, 1:directions))
        do along = 1, 3
          cofactors(:, along) = cross(tangents(:, mod(along, 3) + 1),
     &      tangents(:, mod(along + 1, 3) + 1))
        end do
        values(:, point) = basis(:, 0)
        if (held > 0) then
          measures(point) = weight * sqrt(sum(cofactors(:, held)**2))
          cycle
        end if
        jacobian = dot_product(tangents(:, 1), cofactors(:, 1))
        if (jacobian <= 0) call give_up('an element is folded.')
        measures(point) = weight * jacobian
        gradients(:, point, :) = matmul(basis(:, 1:3),
     &    transpose(cofactors(:directions, :))) / jacobian
      end do
      end subroutine

      ! The integrals of the products of two sets of functions.
      function gram(left, right, measures)
      real(dp), intent(in) :: left(:, :), right(:, :), measures(:)
      real(dp), allocatable :: gram(:, :), weighted(:, :)
      allocate (gram(size(left, 1), size(right, 1)))
      allocate (weighted(size(right, 1), size(right, 2)))
      weighted = right * spread(measures, 1, size(right, 1))
      gram = matmul(left, transpose(weighted))
      end function

      subroutine add_stiffness(matrix, element, coords, lambda, mu)
      real(dp), intent(inout) :: matrix(:, :)
      type(bezier_element), intent(in) :: element
      real(dp), intent(in) :: coords(:, :), lambda, mu
      real(dp), allocatable :: values(:, :), gradients(:, :, :)
      real(dp), allocatable :: measures(:), products(:, :)
      integer :: i, j, axis, d

      d = directions
      call tabulate(element, coords, 0, values, gradients, measures)
      allocate (products(size(values, 1), size(values, 1)))
      do j = 1, d
        do i = 1, d
          products = gram(gradients(:, :, i), gradients(:, :, j),
     &      measures)
          matrix(i::d, j::d) = matrix(i::d, j::d) + lambda * products
          matrix(j::d, i::d) = matrix(j::d, i::d) + mu * products
          if (i /= j) cycle
          do axis = 1, d
            matrix(axis::d, axis::d) = matrix(axis::d, axis::d)
     &        + mu * products
          end do
        end do
      end do
      end subroutine

      ! Adds a coefficient times the integral of R R over an element or
      ! a side, alike for each unknown of a node.
      subroutine add_mass(matrix, element, coords, side, coefficient)
      real(dp), intent(inout) :: matrix(:, :)
      type(bezier_element), intent(in) :: element
      real(dp), intent(in) :: coords(:, :), coefficient
      integer, intent(in) :: side
      real(dp), allocatable :: values(:, :), gradients(:, :, :)
      real(dp), allocatable :: measures(:)
      integer :: axis, d

      d = size(matrix, 1) / size(element%nodes)
      call tabulate(element, coords, side, values, gradients, measures)
      do axis = 1, d
        matrix(axis::d, axis::d) = matrix(axis::d, axis::d)
     &    + coefficient * gram(values, values, measures)
      end do
      end subroutine

      subroutine add_conduction(matrix, element, coords, conductivity)
      real(dp), intent(inout) :: matrix(:, :)
      type(bezier_element), intent(in) :: element
      real(dp), intent(in) :: coords(:, :), conductivity
      real(dp), allocatable :: values(:, :), gradients(:, :, :)
      real(dp), allocatable :: measures(:)
      integer :: axis, side

      call tabulate(element, coords, 0, values, gradients, measures)
      do axis = 1, directions
        matrix = matrix + conductivity
     &    * gram(gradients(:, :, axis), gradients(:, :, axis), measures)
      end do
      do side = 1, 2 * directions
        if (element%films(side) <= 0) cycle
        call add_mass(matrix, element, coords, side,
     &    element%films(side))
      end do
      end subroutine

      end module

      subroutine uexternaldb(lop, lrestart, time, dtime, kstep, kinc)
      use trivar_spline
      implicit none
      integer, parameter :: start_of_analysis = 0, start_of_restart = 4
      integer :: lop, lrestart, kstep, kinc, folder_length, job_length
      real(dp) :: time(2), dtime
      character(256) :: folder, job

      if (lop /= start_of_analysis .and. lop /= start_of_restart) return
      if (allocated(elements)) return
      call getoutdir(folder, folder_length)
      call getjobname(job, job_length)
      call load_spline(
     &  folder(:folder_length) // '/' // job(:job_length) // '.bezier')
      end subroutine

      subroutine uel(rhs, amatrx, svars, energy, ndofel, nrhs, nsvars,
     &  props, nprops, coords, mcrd, nnode, u, du, v, a, jtype, time,
     &  dtime, kstep, kinc, jelem, params, ndload, jdltyp, adlmag,
     &  predef, npredf, lflags, mlvarx, ddlmag, mdload, pnewdt, jprops,
     &  njprop, period)
      use trivar_spline
      implicit none
      integer :: ndofel, nrhs, nsvars, nprops, mcrd, nnode, jtype, kstep
      integer :: kinc, jelem, ndload, npredf, mlvarx, mdload, njprop
      integer :: jdltyp(mdload, *), lflags(*), jprops(*)
      real(dp) :: rhs(mlvarx, *), amatrx(ndofel, ndofel), svars(*)
      real(dp) :: energy(8), props(*), coords(mcrd, nnode), u(ndofel)
      real(dp) :: du(mlvarx, *), v(ndofel), a(ndofel), time(2), dtime
      real(dp) :: params(*), adlmag(mdload, *), ddlmag(mdload, *)
      real(dp) :: predef(2, npredf, nnode), pnewdt, period

      ! What lflags(1) may be: static, steady heat and frequency steps.
      integer, parameter :: procedures(4) = (/ 1, 2, 31, 41 /)
      ! What lflags(3) may ask for, besides stiffness and residual.
      integer, parameter :: damping = 3, mass = 4
      real(dp) :: thickness, lambda, mu, ratio
      logical :: is_heat

      if (all(lflags(1) /= procedures)) call give_up(
     &  'only static, frequency and steady heat steps are supported.')
      if (lflags(2) /= 0) call give_up('NLGEOM is not supported.')
      if (jelem > size(elements)) call give_up(
     &  'the .bezier file is of another model.')
      if (size(elements(jelem)%nodes) /= nnode) call give_up(
     &  'the .bezier file is of another model.')

      is_heat = ndofel == nnode
      thickness = 1
      if (directions == 2) thickness = props(merge(2, 4, is_heat))
      amatrx = 0
      rhs(:ndofel, :nrhs) = 0
      if (lflags(3) == damping) return

      if (is_heat) then
        call add_conduction(amatrx, elements(jelem), coords, props(1))
      else if (lflags(3) == mass) then
        if (props(3) <= 0) call give_up('the density is missing.')
        call add_mass(amatrx, elements(jelem), coords, 0, props(3))
      else
        ratio = props(2)
        mu = props(1) / (2 * (1 + ratio))
        lambda = 2 * mu * ratio / (1 - 2 * ratio)
        if (directions == 2) then
          if (props(5) > 0) lambda = 2 * mu * ratio / (1 - ratio)
        end if
        call add_stiffness(amatrx, elements(jelem), coords, lambda, mu)
      end if
      amatrx = thickness * amatrx
      if (lflags(3) == mass .or. nrhs == 0) return

      ! A perturbation step has its displacements in du.
      if (lflags(4) == 0) then
        rhs(:ndofel, 1) = -matmul(amatrx, u)
      else
        rhs(:ndofel, :nrhs) = -matmul(amatrx, du(:ndofel, :nrhs))
      end if
      end subroutine
