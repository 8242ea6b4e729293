<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Header><parameter><devid>till</devid><timeout>9000</timeout><printjobid>A1</printjobid></parameter></s:Header><s:Body><epos-print>
<text align="center" width="2" height="2" em="true" reverse="true">Café&#10;</text><text font="font_b" x="24" ul="1" rotate="true" linespc="40">Tea&#9;...  3.00</text><feed line="1" unit="3"/>
<image width="9" height="2" mode="mono">/4AAgA==</image><image width="2" height="1" mode="gray16">jw==</image><hline x1="0" x2="99" style="thin_double"/>
<cut type="feed"/><pulse drawer="drawer_2" time="pulse_200"/><sound pattern="pattern_a" repeat="2"/><command>1b40</command>
</epos-print></s:Body></s:Envelope>
