! Plays the part of Abaqus for the user element: reads JOB.inp, calls UEXTERNALDB and UEL, and writes the
! assembled matrices to JOB.stiffness and JOB.mass, and the solution of a static or heat step to JOB.fil.
! Usage: driver FOLDER JOB

subroutine getoutdir(folder, length)
  character(*) :: folder
  integer :: length
  call get_command_argument(1, folder, length)
end subroutine

subroutine getjobname(job, length)
  character(*) :: job
  integer :: length
  call get_command_argument(2, job, length)
end subroutine

subroutine xit
  error stop 1
end subroutine

program driver
  implicit none
  integer, parameter :: dp = kind(1d0), most = 2000, deck = 20, results = 21
  character(256) :: folder, job, base, line, keyword, set_names(most)
  character(:), allocatable :: stream
  character(32) :: fields(16)
  integer :: node_count = 0, element_count = 0, set_count = 0, dimension = 0, width = 0, first_unknown = 0
  integer :: procedure_key = 0, property_count = 0, nodes_of_type(100), field_count, size_of_system
  integer :: sizes(most), connectivity(0:200, most)
  logical :: members(most, most) = .false., is_held(3, most) = .false.
  real(dp) :: coords(3, most) = 0, axes(3, 3, most) = 0, held(3, most) = 0, loads(3, most) = 0, props(8)
  real(dp), allocatable :: stiffness(:, :), mass(:, :), residual(:), u(:)

  call get_command_argument(1, folder)
  call get_command_argument(2, job)
  base = trim(folder) // '/' // job
  open (7, file=trim(base) // '.msg')
  call read_deck
  call uexternaldb(0, 0, [0d0, 0d0], 0d0, 0, 0)
  size_of_system = width * node_count
  allocate (u(size_of_system), source=0d0)
  if (procedure_key == 41) then
    call assemble(2, stiffness)
    call assemble(4, mass)
    call dump('.mass', mass)
  else
    call newton_step
    ! The first step has no residual from the element. A wrong one would spoil the second.
    call newton_step
    call write_results
  end if
  call dump('.stiffness', stiffness)

contains

  subroutine read_deck
    integer :: status, axis, filled
    do axis = 1, 3
      axes(axis, axis, :) = 1
    end do
    filled = 0
    open (deck, file=trim(base) // '.inp', status='old')
    do
      read (deck, '(a)', iostat=status) line
      if (status /= 0) exit
      if (line(1:2) == '**') cycle
      if (line(1:1) == '*') then
        keyword = line
        call start_keyword
      else if (keyword /= '*HEADING') then
        call split_line
        call read_data(filled)
      end if
    end do
  end subroutine

  function keyword_name()
    character(32) :: keyword_name
    keyword_name = keyword(:scan(trim(keyword) // ',', ',') - 1)
  end function

  function option(name)
    character(*), intent(in) :: name
    character(256) :: option
    option = keyword(index(keyword, ' ' // name // '=') + len(name) + 2:)
    option = option(:scan(trim(option) // ',', ',') - 1)
  end function

  real(dp) function number(text)
    character(*), intent(in) :: text
    read (text, *) number
  end function

  integer function type_number()
    character(256) :: name
    name = option('TYPE')
    type_number = nint(number(name(2:)))
  end function

  subroutine start_keyword
    select case (keyword_name())
    case ('*USER ELEMENT')
      nodes_of_type(type_number()) = nint(number(option('NODES')))
      dimension = nint(number(option('COORDINATES')))
      property_count = nint(number(option('PROPERTIES')))
    case ('*NSET')
      set_count = set_count + 1
      set_names(set_count) = option('NSET')
    case ('*STATIC')
      procedure_key = 1
    case ('*HEAT TRANSFER')
      procedure_key = 31
    case ('*FREQUENCY')
      procedure_key = 41
    case ('*HEADING', '*NODE', '*ELEMENT', '*UEL PROPERTY', '*TRANSFORM', '*STEP', '*BOUNDARY', '*CLOAD', '*CFLUX', &
          '*FILE FORMAT', '*NODE FILE', '*END STEP')
    case default
      error stop 'unknown keyword'
    end select
  end subroutine

  ! Within the limits that Abaqus sets on a line.
  subroutine split_line
    character(256) :: rest
    integer :: comma
    rest = line
    field_count = 0
    do while (rest /= '')
      comma = scan(trim(rest) // ',', ',')
      field_count = field_count + 1
      if (field_count > 16) error stop 'more than 16 entries on a line'
      fields(field_count) = adjustl(rest(:comma - 1))
      if (len_trim(fields(field_count)) > 20) error stop 'more than 20 characters in an entry'
      rest = rest(comma + 1:)
    end do
  end subroutine

  ! A set, or one node by its number.
  function nodes_named(name) result(mask)
    character(*), intent(in) :: name
    logical :: mask(most)
    integer :: set
    do set = 1, set_count
      mask = members(:, set)
      if (set_names(set) == name) return
    end do
    mask = .false.
    mask(nint(number(name))) = .true.
  end function

  subroutine read_data(filled)
    integer, intent(inout) :: filled
    real(dp) :: values(16), frame(3, 3)
    logical :: mask(most)
    integer :: at, unknown
    if (keyword_name() == '*NODE FILE') return
    do at = merge(2, 1, keyword_name() == '*BOUNDARY'), field_count
      values(at) = number(fields(at))
    end do
    select case (keyword_name())
    case ('*NODE')
      node_count = nint(values(1))
      coords(:field_count - 1, node_count) = values(2:field_count)
    case ('*USER ELEMENT')
      width = field_count
      first_unknown = nint(values(1))
    case ('*ELEMENT')
      if (filled == 0) element_count = element_count + 1
      sizes(element_count) = nodes_of_type(type_number())
      connectivity(filled:filled + field_count - 1, element_count) = nint(values(:field_count))
      filled = filled + field_count
      if (line(len_trim(line):len_trim(line)) == ',') return
      if (filled /= sizes(element_count) + 1) error stop 'an element has the wrong number of nodes'
      filled = 0
    case ('*NSET')
      members(nint(values(:field_count)), set_count) = .true.
    case ('*UEL PROPERTY')
      if (field_count /= property_count) error stop 'the wrong number of properties'
      props(:field_count) = values(:field_count)
    case ('*TRANSFORM')
      frame(:, 1) = values(1:3) / norm2(values(1:3))
      frame(:, 2) = values(4:6) - dot_product(values(4:6), frame(:, 1)) * frame(:, 1)
      frame(:, 2) = frame(:, 2) / norm2(frame(:, 2))
      frame(:, 3) = cshift(frame(:, 1), 1) * cshift(frame(:, 2), 2) - cshift(frame(:, 1), 2) * cshift(frame(:, 2), 1)
      mask = nodes_named(option('NSET'))
      do at = 1, node_count
        if (mask(at)) axes(:, :, at) = frame
      end do
    case ('*BOUNDARY')
      mask = nodes_named(fields(1))
      do unknown = nint(values(2)) - first_unknown + 1, nint(values(3)) - first_unknown + 1
        where (mask) is_held(unknown, :) = .true.
        where (mask) held(unknown, :) = values(4)
      end do
    case ('*CLOAD', '*CFLUX')
      unknown = nint(values(2)) - first_unknown + 1
      loads(unknown, nint(values(1))) = loads(unknown, nint(values(1))) + values(3)
    end select
  end subroutine

  subroutine assemble(request, matrix)
    integer, intent(in) :: request
    real(dp), allocatable, intent(out) :: matrix(:, :)
    real(dp), allocatable :: amatrx(:, :), rhs(:), own(:), zeros(:)
    integer, allocatable :: nodes(:), unknowns(:)
    real(dp) :: svars(1), energy(8), unused(500), pnewdt
    integer :: element, n, node, axis, no_integers(1)
    allocate (matrix(size_of_system, size_of_system), source=0d0)
    residual = 0 * u
    do element = 1, element_count
      nodes = connectivity(1:sizes(element), element)
      unknowns = [((width * (nodes(node) - 1) + axis, axis=1, width), node=1, size(nodes))]
      n = size(unknowns)
      own = u(unknowns)
      zeros = 0 * own
      allocate (amatrx(n, n), rhs(n))
      call uel(rhs, amatrx, svars, energy, n, 1, 1, props, property_count, coords(:dimension, nodes), dimension, &
               size(nodes), own, zeros, zeros, zeros, 1, [0d0, 0d0], 1d0, 1, 1, connectivity(0, element), unused, 0, &
               no_integers, unused, unused, 1, [procedure_key, 0, request, 0, 0], n, unused, 1, pnewdt, no_integers, &
               0, 1d0)
      matrix(unknowns, unknowns) = matrix(unknowns, unknowns) + amatrx
      residual(unknowns) = residual(unknowns) + rhs
      deallocate (amatrx, rhs)
    end do
  end subroutine

  ! Supports and loads are along each node's own axes.
  subroutine newton_step
    real(dp), allocatable :: system(:, :), step(:), local(:)
    logical, allocatable :: is_fixed(:)
    integer :: node, first, last, row, column
    call assemble(1, stiffness)
    system = stiffness
    step = residual
    local = u
    do node = 1, node_count
      first = width * (node - 1) + 1
      last = width * node
      system(:, first:last) = matmul(system(:, first:last), axes(:width, :width, node))
      system(first:last, :) = matmul(transpose(axes(:width, :width, node)), system(first:last, :))
      step(first:last) = matmul(step(first:last), axes(:width, :width, node)) + loads(:width, node)
      local(first:last) = matmul(u(first:last), axes(:width, :width, node))
    end do
    is_fixed = reshape(is_held(:width, :node_count), [size_of_system])
    where (is_fixed) step = reshape(held(:width, :node_count), [size_of_system]) - local
    do row = 1, size_of_system
      if (.not. is_fixed(row)) cycle
      system(row, :) = 0
      system(row, row) = 1
    end do
    do row = 1, size_of_system
      system(row + 1:, row) = system(row + 1:, row) / system(row, row)
      step(row + 1:) = step(row + 1:) - system(row + 1:, row) * step(row)
      do column = row + 1, size_of_system
        system(row + 1:, column) = system(row + 1:, column) - system(row + 1:, row) * system(row, column)
      end do
    end do
    do row = size_of_system, 1, -1
      step(row) = step(row) / system(row, row)
      step(:row - 1) = step(:row - 1) - system(:row - 1, row) * step(row)
    end do
    do node = 1, node_count
      first = width * (node - 1) + 1
      last = width * node
      u(first:last) = u(first:last) + matmul(axes(:width, :width, node), step(first:last))
    end do
  end subroutine

  subroutine dump(extension, matrix)
    character(*), intent(in) :: extension
    real(dp), intent(in) :: matrix(:, :)
    open (results, file=trim(base) // extension, access='stream', status='replace')
    write (results) matrix
    close (results)
  end subroutine

  subroutine add_record(key, integers, reals)
    integer, intent(in) :: key, integers(:)
    real(dp), intent(in) :: reals(:)
    integer :: words(size(integers) + 2), at
    character(32) :: digits, word
    words = [size(words) + size(reals), key, integers]
    stream = stream // '*'
    do at = 1, size(words)
      write (digits, '(i0)') words(at)
      write (word, '(a, i2, a)') 'I', len_trim(digits), trim(digits)
      stream = stream // trim(word)
    end do
    do at = 1, size(reals)
      write (word, '(a, 1p, d22.15)') 'D', reals(at)
      stream = stream // trim(word)
    end do
  end subroutine

  subroutine write_results
    integer :: node, at, no_integers(0)
    real(dp) :: no_reals(0)
    stream = ''
    do node = 1, node_count
      call add_record(1901, [node], coords(:dimension, node))
    end do
    call add_record(2000, no_integers, [1d0, 1d0])
    do node = 1, node_count
      call add_record(merge(201, 101, width == 1), [node], u(width * (node - 1) + 1:width * node))
    end do
    call add_record(2001, no_integers, no_reals)
    open (results, file=trim(base) // '.fil', status='replace')
    do at = 1, len(stream), 80
      write (results, '(a)') stream(at:min(at + 79, len(stream)))
    end do
    close (results)
  end subroutine

end program
